// Small typed helpers for the document.

/**
 * Returns the element that matches, which must exist and be of the given type.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [root]
 * @returns {T}
 */
export function find(selector, type, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof type)) {
    throw new Error(`no ${type.name} matches ${selector}`);
  }
  return found;
}

/**
 * Leaves the same text alone: setting it again would drop a selection, and make a screen reader repeat it.
 * @param {string} selector
 * @param {string} text
 * @param {ParentNode} [root]
 */
export function setText(selector, text, root = document) {
  const element = find(selector, HTMLElement, root);
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

/**
 * Makes an element. Strings among its children stay text.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {...(Node | string)} children
 */
export function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/**
 * @param {string} selector
 * @param {() => void} action
 */
export function onClick(selector, action) {
  find(selector, HTMLElement).addEventListener("click", action);
}

/**
 * Calls action with each plain key that is pressed outside a field that takes text.
 * @param {(key: string) => void} action
 */
export function onShortcut(action) {
  document.addEventListener("keydown", (event) => {
    const typing = event.target instanceof Element && event.target.matches("select, [type=number]");
    if (!typing && !event.ctrlKey && !event.metaKey && !event.altKey) {
      action(event.key.toLowerCase());
    }
  });
}

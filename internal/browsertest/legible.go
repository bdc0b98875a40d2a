package browsertest

import (
	"fmt"

	"github.com/chromedp/chromedp"
)

// fonts are a wide one and a narrow one, in Debian's fonts-dejavu-core and fonts-liberation.
var fonts = []string{"DejaVu Sans", "Liberation Sans"}

// ExpectLegible fails if any text is cut off, leaves its box, or lies over other text or a control,
// on a phone or a desktop and in either font. The window is left at 1440×900.
func (p *Page) ExpectLegible() {
	p.t.Helper()
	for _, window := range [][2]int{{390, 844}, {1440, 900}} {
		p.Resize(window[0], window[1])
		for _, font := range fonts {
			if faults := Eval[[]string](p, fmt.Sprintf("(%s)(%q)", findIllegible, font)); len(faults) > 0 {
				p.t.Errorf("%s at %d pixels in %s: %q", Eval[string](p, "location.search"), window[0], font, faults)
			}
		}
	}
	Eval[chromedp.Void](p, `document.body.style.fontFamily = ""; undefined`)
}

const findIllegible = `async (font) => {
	const pen = document.createElement("canvas").getContext("2d");
	const widthOf = (text, font) => Object.assign(pen, {font}).measureText(text).width;
	if (widthOf("mill", "20px '" + font + "', monospace") === widthOf("mill", "20px monospace")) {
		return ["the font is not installed"];
	}
	document.body.style.fontFamily = font;
	await new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted)));
	const all = [...document.body.querySelectorAll("*")].filter((element) => element.checkVisibility({opacityProperty: true}));
	// What sticks to the window covers the page by design.
	const sticky = all.filter((element) => getComputedStyle(element).position === "sticky");
	sticky.forEach((element) => element.style.position = "static");

	const texts = all.flatMap((element) => [...element.childNodes].filter((node) => node instanceof Text && node.data.trim()).flatMap((node) => {
		const range = new Range();
		range.selectNode(node);
		// A line's box is higher than its ink.
		return [...range.getClientRects()].map(({x, y, width, height}) =>
			({element, name: node.data.trim(), box: new DOMRect(x + 1, y + height / 5, width - 2, 0.6 * height)}));
	})).filter(({box}) => box.width > 0);
	const controls = all.filter((element) => element.matches("button, select, input:not([type=range])"))
		.map((element) => ({element, name: element.id || element.name, box: element.getBoundingClientRect()}));

	const faults = new Set();
	for (const [i, {element, name, box}] of texts.entries()) {
		for (let outer = element; outer; outer = outer.parentElement) {
			const style = getComputedStyle(outer), frame = outer.getBoundingClientRect();
			const scrolls = ["auto", "scroll"].includes(style.overflowX);
			const bounds = style.overflowX !== "visible" || parseFloat(style.borderLeftWidth) > 0 || outer === document.body;
			if (scrolls) {
				break;
			}
			if (bounds && style.display !== "contents" && (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom)) {
				faults.add(name + " leaves its " + outer.localName);
			}
		}
		for (const other of [...texts.slice(i + 1), ...controls.filter((control) => !control.element.contains(element))]) {
			if (box.left < other.box.right && other.box.left < box.right && box.top < other.box.bottom && other.box.top < box.bottom) {
				faults.add(name + " overlaps " + other.name);
			}
		}
	}
	for (const {element} of controls.filter(({element}) => element.matches("select, [type=number], [type=text]"))) {
		const style = getComputedStyle(element), text = element.selectedOptions?.[0]?.text ?? (element.value || element.placeholder);
		const arrow = element.matches("select") ? 20 : 0;
		if (widthOf(text, style.fontSize + " " + style.fontFamily) > element.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight) - arrow) {
			faults.add(text + " is cut off in its field");
		}
	}
	sticky.forEach((element) => element.style.position = "");
	return [...faults];
}`

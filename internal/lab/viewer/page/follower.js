import { causeOf, fetchFrame } from "./api.js";

/** @import { Frame } from "./api.js" */

// A request this young may finish although it is stale. If each step of the
// slider cancelled the last one, nothing would move until the slider stopped.
const GRACE_MS = 400;
// A hand that moves the slider pauses for less than this.
const REST_MS = 250;
const DRAFT_WILL_DO = "&draft=on";

/** Keeps one panel up with the controls, with at most one request under way. */
class Follower {
  #wanted = "";
  /** @type {{query: string, aborter: AbortController, overdue: boolean} | undefined} */
  #running;
  #show;
  #setBusy;

  /**
   * @param {(frame: Frame, query: string) => void} show
   * @param {(busy: boolean) => void} setBusy
   */
  constructor(show, setBusy) {
    this.#show = show;
    this.#setBusy = setBusy;
  }

  /** @param {string} query the frame to show next, or "" for none */
  want(query) {
    if (query === this.#wanted) {
      return;
    }
    this.#wanted = query;
    if (this.#running) {
      this.#cancelIfStale();
    } else {
      void this.#catchUp();
    }
  }

  #cancelIfStale() {
    const running = this.#running;
    if (running && running.query !== this.#wanted && (running.overdue || !this.#wanted)) {
      running.aborter.abort();
    }
  }

  async #catchUp() {
    this.#setBusy(true);
    let shown = "";
    while (this.#wanted && this.#wanted !== shown) {
      const query = this.#wanted;
      const frame = await this.#fetch(query);
      if (frame) {
        this.#show(frame, query);
      }
      shown = frame ? query : "";
    }
    this.#setBusy(false);
  }

  /**
   * @param {string} query
   * @returns {Promise<Frame | undefined>} nothing if the request was cancelled
   */
  async #fetch(query) {
    const running = { query, aborter: new AbortController(), overdue: false };
    this.#running = running;
    const timer = setTimeout(() => {
      running.overdue = true;
      this.#cancelIfStale();
    }, GRACE_MS);
    try {
      return await fetchFrame(query, running.aborter.signal);
    } catch (error) {
      return running.aborter.signal.aborted ? undefined : { report: { failure: causeOf(error) } };
    } finally {
      clearTimeout(timer);
      this.#running = undefined;
    }
  }
}

/**
 * Keeps a panel up with the controls by quick drafts, and asks for the full frame
 * only when they rest. That request gives way at once to the next draft.
 */
export class DraftingFollower {
  #wanted = "";
  #timer = 0;
  #drafts;
  #finals;

  /**
   * @param {(frame: Frame, query: string) => void} show
   * @param {(busy: boolean) => void} setBusy for drafts alone
   */
  constructor(show, setBusy) {
    this.#finals = new Follower(
      (frame, query) => query === this.#wanted && show(frame, query),
      () => {},
    );
    this.#drafts = new Follower((frame, asked) => {
      const query = asked.slice(0, -DRAFT_WILL_DO.length);
      show(frame, query);
      if (frame.report.draft && query === this.#wanted) {
        this.#timer = setTimeout(() => this.#finals.want(query), REST_MS);
      }
    }, setBusy);
  }

  /** @param {string} query the frame to show next, or "" for none */
  want(query) {
    if (query === this.#wanted) {
      return;
    }
    this.#wanted = query;
    clearTimeout(this.#timer);
    this.#finals.want("");
    this.#drafts.want(query && query + DRAFT_WILL_DO);
  }
}

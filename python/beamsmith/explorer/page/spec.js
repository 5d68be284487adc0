// The spec's text and its history. Every edit is solved, and only the newest answer is heard.

import { events } from "./server.js";

const MOST_UNDONE = 200;
// A solve that is this young may finish, so that a drag shows curves while it lasts.
const PATIENCE_MS = 250;

export class EditedSpec {
  #changes = []; // those that the text does not hold yet
  #gesture = null; // the edits of one gesture are undone together
  #lastGesture = null;
  #request = null;
  #waiting = null;

  // `stored` has the `texts` and the place `at` among them. `listener` hears each kind of event.
  constructor(stored, listener) {
    this.stored = stored;
    this.listener = listener;
  }

  get text() {
    return this.stored.texts[this.stored.at];
  }

  change(changes, gesture = Symbol()) {
    this.#changes.push(...changes);
    this.#gesture = gesture;
    const age = this.#request ? performance.now() - this.#request.start : Infinity;
    if (age >= PATIENCE_MS) this.solve();
    else this.#waiting ??= setTimeout(() => this.solve(), PATIENCE_MS - age);
  }

  // It is solved after `delayMs`, unless more is typed.
  replace(text, gesture = Symbol(), delayMs = 0) {
    this.#record(text, gesture);
    this.#abandon();
    this.#waiting = setTimeout(() => this.solve(), delayMs);
  }

  canStep(steps) {
    return this.stored.at + steps in this.stored.texts;
  }

  step(steps) {
    if (!this.canStep(steps)) return;
    this.stored.at += steps;
    this.#lastGesture = null;
    this.#abandon();
    this.listener.text();
    this.solve();
  }

  #record(text, gesture) {
    const { stored } = this;
    if (text === this.text) return;
    const kept = stored.at + (gesture === this.#lastGesture || !this.text ? 0 : 1);
    stored.texts = [...stored.texts.slice(0, kept), text].slice(-MOST_UNDONE);
    stored.at = stored.texts.length - 1;
    this.#lastGesture = gesture;
    this.listener.text();
  }

  #abandon(changesToo = true) {
    this.#request?.controller.abort();
    clearTimeout(this.#waiting);
    this.#request = this.#waiting = null;
    if (changesToo) this.#changes = [];
  }

  async solve(afresh = false) {
    this.#abandon(false);
    const request = (this.#request = { controller: new AbortController(), start: performance.now() });
    const body = { text: this.text, changes: [...this.#changes], afresh, ...this.stored.shown };
    const gesture = this.#gesture;
    let unanswered = body.changes.length;
    const settle = () => {
      this.#changes.splice(0, unanswered);
      unanswered = 0;
    };
    this.listener.started();
    try {
      for await (const event of events("solve", body, request.controller.signal)) {
        if (request !== this.#request) return;
        settle();
        if (event.spec) this.#record(event.spec.text, gesture);
        for (const [kind, content] of Object.entries(event)) this.listener[kind](content);
        if (event.design && this.#waiting) break; // its details are out of date already
      }
    } catch (error) {
      if (request !== this.#request) return;
      settle();
      this.listener.error({ message: error.message, key: [] });
    }
    if (request !== this.#request) return;
    this.#request = null;
    if (this.#waiting) this.solve();
    else this.listener.finished();
  }
}

import type { Element } from '../elements/element.js';
import { sum } from '../host/collections.js';

/** The share of the store's room that sources may take before their builds start. */
const MOST_SHARE = 1 / 4;
/** The size of an element's sources, until the first ones have been fetched. */
const GUESSED_BYTES = 64 * 2 ** 20;

interface WindowEntry {
  readonly priority: number;
  /** Whether only its sources keep the element from being built. */
  isReady: boolean;
  bytes?: number;
}

/**
 * Bounds how far fetching runs ahead of the builds, in elements and in bytes. An element is in the window from the start
 * of its fetch to the start of its build. One that is ready to build can always enter if no other such element is in it.
 */
export class FetchWindow {
  private readonly waiting = new Map<Element, WindowEntry & { enter: (mayFetch: boolean) => void }>();
  private readonly inside = new Map<Element, WindowEntry>();
  private readonly fetched = { count: 0, bytes: 0 };
  private isAdmissionDue = false;

  /** `size` is the most elements that are ready, and also the most that are not. `capacity` gives the store's room in bytes. */
  constructor(
    private readonly size: number,
    private readonly capacity: () => number,
  ) {}

  /** Waits for the element's turn. False if it has left by then. */
  enter(element: Element, priority: number): Promise<boolean> {
    return new Promise((enter) => {
      this.waiting.set(element, { priority, isReady: false, enter });
      this.admitSoon();
    });
  }

  noteReady(element: Element): void {
    const place = this.waiting.get(element) ?? this.inside.get(element);
    if (place) place.isReady = true;
    this.admitSoon();
  }

  noteFetched(element: Element, bytes: number): void {
    const place = this.inside.get(element);
    if (place) place.bytes = bytes;
    this.fetched.count++;
    this.fetched.bytes += bytes;
    this.admitSoon();
  }

  leave(element: Element): void {
    this.waiting.get(element)?.enter(false);
    this.waiting.delete(element);
    this.inside.delete(element);
    this.admitSoon();
  }

  /** Not at once: all elements that a finished build has made ready must get to compete. */
  private admitSoon(): void {
    if (this.isAdmissionDue || this.waiting.size === 0) return;
    this.isAdmissionDue = true;
    setImmediate(() => {
      this.isAdmissionDue = false;
      this.admit();
    });
  }

  private admit(): void {
    const { count, bytes } = this.fetched;
    const usualBytes = count > 0 ? bytes / count : GUESSED_BYTES;
    const places = [...this.inside.values()];
    let room = this.capacity() * MOST_SHARE - sum(places.map((place) => place.bytes ?? usualBytes));
    let ready = places.filter(({ isReady }) => isReady).length;
    const queue = [...this.waiting].sort(
      ([, a], [, b]) => Number(b.isReady) - Number(a.isReady) || b.priority - a.priority,
    );
    for (const [element, place] of queue) {
      const hasPlace = place.isReady
        ? ready < this.size
        : this.inside.size - ready < this.size && this.inside.size < 2 * this.size;
      if (!(hasPlace && usualBytes <= room) && !(place.isReady && ready === 0)) continue;
      room -= usualBytes;
      if (place.isReady) ready++;
      this.waiting.delete(element);
      this.inside.set(element, place);
      place.enter(true);
    }
  }
}

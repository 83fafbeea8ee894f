import type { Element } from '../elements/element.js';
import { sum } from '../host/collections.js';

/** The share of the store's capacity that sources may take before their builds start. */
const MAX_SHARE = 1 / 4;
/** The assumed size of an element's sources, until the first sources have been fetched. */
const GUESSED_BYTES = 64 * 2 ** 20;

interface WindowEntry {
  readonly priority: number;
  /** True if all of the element's dependencies are there, so that it waits only for its sources. */
  isReady: boolean;
  bytes?: number;
}

/**
 * Bounds how far fetching runs ahead of the builds, in elements and in bytes. An element is in the window from the
 * start of its fetch to the start of its build. To avoid a deadlock, an element that is ready to build may always enter
 * if no other ready element is inside.
 */
export class FetchWindow {
  private readonly waiting = new Map<Element, WindowEntry & { enter: (mayFetch: boolean) => void }>();
  private readonly inside = new Map<Element, WindowEntry>();
  private readonly fetched = { count: 0, bytes: 0 };
  private isAdmissionDue = false;

  /**
   * The window holds up to `size` elements that are ready, and as many that are not. `capacity` returns the store's
   * capacity in bytes.
   */
  constructor(
    private readonly size: number,
    private readonly capacity: () => number,
  ) {}

  /** Waits until the element may fetch. Returns false if `leave` was called for it meanwhile. */
  enter(element: Element, priority: number): Promise<boolean> {
    return new Promise((enter) => {
      this.waiting.set(element, { priority, isReady: false, enter });
      this.admitSoon();
    });
  }

  noteReady(element: Element): void {
    const entry = this.waiting.get(element) ?? this.inside.get(element);
    if (entry) entry.isReady = true;
    this.admitSoon();
  }

  noteFetched(element: Element, bytes: number): void {
    const entry = this.inside.get(element);
    if (entry) entry.bytes = bytes;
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

  /** Admits elements in the next turn of the event loop, so that all that a finished build has made ready can compete. */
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
    const entries = [...this.inside.values()];
    let room = this.capacity() * MAX_SHARE - sum(entries.map((entry) => entry.bytes ?? usualBytes));
    let ready = entries.filter(({ isReady }) => isReady).length;
    const queue = [...this.waiting].sort(
      ([, a], [, b]) => Number(b.isReady) - Number(a.isReady) || b.priority - a.priority,
    );
    for (const [element, entry] of queue) {
      const hasSlot = entry.isReady
        ? ready < this.size
        : this.inside.size - ready < this.size && this.inside.size < 2 * this.size;
      if (!(hasSlot && usualBytes <= room) && !(entry.isReady && ready === 0)) continue;
      room -= usualBytes;
      if (entry.isReady) ready++;
      this.waiting.delete(element);
      this.inside.set(element, entry);
      entry.enter(true);
    }
  }
}

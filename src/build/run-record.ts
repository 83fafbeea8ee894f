import { diagnosticsOf, messageOf } from '../diagnostics/caught.js';
import { type Diagnostic, placed, withoutRepeats } from '../diagnostics/diagnostic.js';
import { causeOf } from '../diagnostics/merge.js';
import type { Element } from '../elements/element.js';
import { fullScope } from '../elements/scope.js';
import { getOrCreate, sum } from '../host/collections.js';
import type { Artifact } from '../store/artifact.js';
import { placeOf } from './element-place.js';
import type { Activity, BuildEvent, Span, Status } from './events.js';

export interface Outcome {
  readonly status: Status;
  /** The seconds that this run has worked on the element, without waiting. */
  readonly seconds: number;
  readonly spans: readonly Span[];
  readonly artifact?: Artifact;
}

export type Result = Pick<Outcome, 'status' | 'artifact'>;

export interface RunListener {
  readonly emit: (event: BuildEvent) => void;
  /** The seconds since the command began. */
  readonly elapsed: () => number;
}

/** Records each element's result and times, and the errors of a build. It emits an event for each change. */
export class RunRecord {
  private readonly results = new Map<Element, Result>();
  private readonly spans = new Map<Element, Span[]>();
  private readonly failures: Diagnostic[] = [];
  private isListening = true;

  /** `stop` ends all work. It is called if the listener throws. */
  constructor(
    private readonly listener: RunListener,
    private readonly stop: () => void,
  ) {}

  get hasErrors(): boolean {
    return this.failures.length > 0;
  }

  get errors(): Diagnostic[] {
    return withoutRepeats(this.failures).map((error) => {
      const stops = this.skippedBecauseOf(this.failures.filter((each) => causeOf(each) === causeOf(error)));
      return stops > 0 ? { ...error, stops } : error;
    });
  }

  /** Counts the elements that were not built because they stage an element with one of these errors. */
  private skippedBecauseOf(errors: readonly Diagnostic[]): number {
    const failed = new Set(errors.map(({ element }) => element));
    const unstageable = new Set<Element>();
    let count = 0;
    for (const element of fullScope([...this.results.keys()])) {
      const isBlocked =
        this.results.get(element)?.status === 'skipped' &&
        element.buildDependencies.some((each) => unstageable.has(each));
      if (isBlocked) count++;
      if (isBlocked || failed.has(element.name) || element.runtimeDependencies.some((each) => unstageable.has(each)))
        unstageable.add(element);
    }
    return count;
  }

  get outcomes(): Map<Element, Outcome> {
    return new Map(
      [...this.results].map(([element, result]) => [
        element,
        { ...result, seconds: this.secondsOf(element), spans: this.spans.get(element) ?? [] },
      ]),
    );
  }

  has(element: Element): boolean {
    return this.results.has(element);
  }

  async timed<T>(element: Element, activity: Activity, task: () => Promise<T>): Promise<T> {
    const start = this.listener.elapsed();
    this.emit({ type: 'started', element: element.name, activity });
    try {
      return await task();
    } finally {
      this.addSpan(element, activity, start);
      this.emit({ type: 'ended', element: element.name, activity });
    }
  }

  /** Gives a function that emits the lines of an element's log. */
  outputOf({ name }: Element): (lines: readonly string[]) => void {
    return (lines) => {
      this.emit({ type: 'output', element: name, lines });
    };
  }

  /** Records work that began at `start`, and ends now. */
  addSpan(element: Element, activity: Activity, start: number): void {
    getOrCreate(this.spans, element, () => []).push({ activity, start, end: this.listener.elapsed() });
  }

  /**
   * Records an element's result. An element that is built again after an eviction gets a new result, and no second
   * event.
   */
  settle(element: Element, result: Result): void {
    const isFirst = !this.has(element);
    this.results.set(element, result);
    if (isFirst)
      this.emit({ type: 'settled', element: element.name, status: result.status, seconds: this.secondsOf(element) });
  }

  fail(element: Element, error: unknown): void {
    this.failures.push(...errorsAt(element, error));
  }

  private secondsOf(element: Element): number {
    return sum((this.spans.get(element) ?? []).map(({ start, end }) => end - start));
  }

  emit(event: BuildEvent): void {
    try {
      if (this.isListening) this.listener.emit(event);
    } catch (error) {
      this.isListening = false;
      this.failures.push({ severity: 'error', code: 'listener-failed', message: `onEvent threw: ${messageOf(error)}` });
      this.stop();
    }
  }
}

/** Returns the diagnostics of an error. Those without an element or a place get the ones of `element`. */
export function errorsAt(element: Element, error: unknown): Diagnostic[] {
  return diagnosticsOf(error).flatMap((diagnostic) =>
    // A missing sandbox is no element's fault. Without an element, its copies count as one error.
    diagnostic.code === 'sandbox-unavailable'
      ? diagnostic
      : placed([{ ...diagnostic, element: diagnostic.element ?? element.name }], placeOf(element)),
  );
}

/**
 * How many compiler jobs a task can use. It gets as many as are free, up to `most`. It gets only `least` if another
 * task waits for jobs too.
 */
export interface JobDemand {
  readonly least: number;
  readonly most: number;
}

export const NO_JOBS: JobDemand = { least: 0, most: 0 };

interface Waiting {
  readonly priority: number;
  readonly demand: JobDemand;
  start(jobs: number): void;
}

/**
 * Runs a limited number of tasks at once, highest priority first, and shares a limited number of compiler jobs among
 * them.
 */
export class Slots {
  private waiting: Waiting[] = [];
  private isDispatchDue = false;

  constructor(
    private free: number,
    private freeJobs = 0,
  ) {}

  async run<T>(priority: number, task: (jobs: number) => Promise<T>, demand = NO_JOBS): Promise<T> {
    const jobs = await new Promise<number>((start) => {
      this.waiting.push({ priority, demand, start });
      this.dispatchSoon();
    });
    try {
      return await task(jobs);
    } finally {
      this.free++;
      this.freeJobs += jobs;
      this.dispatchSoon();
    }
  }

  /**
   * Starts tasks in the next turn of the event loop, so that those that a finished task has made ready can compete for
   * its slot.
   */
  private dispatchSoon(): void {
    if (this.isDispatchDue) return;
    this.isDispatchDue = true;
    setImmediate(() => {
      this.isDispatchDue = false;
      this.dispatch();
    });
  }

  private dispatch(): void {
    let competitors = this.waiting.filter(({ demand }) => demand.least > 0).length;
    // Once a task waits for jobs, no task of lower priority gets any. Otherwise the first could starve.
    let areJobsHeld = false;
    const left: Waiting[] = [];
    for (const task of this.waiting.sort((a, b) => b.priority - a.priority)) {
      const { least, most } = task.demand;
      areJobsHeld ||= least > this.freeJobs;
      if (this.free === 0 || (least > 0 && areJobsHeld)) {
        left.push(task);
        continue;
      }
      const jobs = least > 0 && --competitors > 0 && this.free > 1 ? least : Math.min(most, this.freeJobs);
      this.free--;
      this.freeJobs -= jobs;
      task.start(jobs);
    }
    this.waiting = left;
  }
}

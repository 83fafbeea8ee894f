/** Lets any number of shared tasks run at once, or one exclusive task. Tasks start in the order of the calls. */
export class ReadWriteLock {
  private readonly sharedTasks = new Set<Promise<unknown>>();
  private lastExclusive: Promise<unknown> = Promise.resolve();

  async shared<T>(task: () => Promise<T>): Promise<T> {
    const running = this.lastExclusive.then(task);
    this.sharedTasks.add(running);
    try {
      return await running;
    } finally {
      this.sharedTasks.delete(running);
    }
  }

  exclusive<T>(task: () => Promise<T>): Promise<T> {
    const running = Promise.allSettled([this.lastExclusive, ...this.sharedTasks]).then(task);
    this.lastExclusive = running.catch(() => undefined);
    return running;
  }
}

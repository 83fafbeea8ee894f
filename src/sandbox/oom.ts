import fs from 'node:fs';

/** How many processes the kernel has killed for lack of memory, also at a cgroup's limit. It is 0 where that cannot be read. */
export function oomKillCount(): number {
  try {
    return Number(/^oom_kill (\d+)$/m.exec(fs.readFileSync('/proc/vmstat', 'latin1'))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

import fs from 'node:fs';

/**
 * Returns how many processes the kernel has killed for lack of memory, also at a cgroup's limit, or 0 if that is
 * unknown.
 */
export function oomKillCount(): number {
  try {
    return Number(/^oom_kill (\d+)$/m.exec(fs.readFileSync('/proc/vmstat', 'latin1'))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

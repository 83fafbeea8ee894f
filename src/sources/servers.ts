import { getOrCreate } from '../host/collections.js';
import { NetworkFault, withoutLogin } from '../network/faults.js';
import { type NetworkSettings, ServerHealth, withRetries } from '../network/retries.js';

export interface Address {
  readonly address: string;
  readonly usesBearer: boolean;
}

/** An address that gave no result. `fault` is undefined if the address was skipped because its server was down. */
interface FailedAddress extends Address {
  fault?: NetworkFault;
}

type Work<T> = (address: string, usesBearer: boolean) => Promise<T>;

/** Remembers which source servers have answered during a run, and which are down. */
export class SourceServers {
  private readonly health = new Map<string, ServerHealth>();
  private readonly downServers = new Set<string>();

  /**
   * Returns the result of `work` for the first address that succeeds. Trying a mirror is quicker than waiting out an
   * outage, so the first pass never waits. If all addresses fail, a second pass waits for the servers that have
   * answered earlier in the run.
   */
  async tryEach<T>(
    addresses: readonly (() => Promise<Address>)[],
    network: NetworkSettings,
    work: Work<T>,
  ): Promise<{ result: T } | { failures: readonly FailedAddress[] }> {
    const failures: FailedAddress[] = [];
    for (const [index, resolve] of addresses.entries()) {
      const target = await resolve();
      // If every other address was skipped, the last is tried even though its server was down.
      const isLastChance = index === addresses.length - 1 && failures.every(({ fault }) => !fault);
      if (this.downServers.has(serverOf(target)) && !isLastChance) {
        failures.push(target);
        continue;
      }
      const outcome = await this.attempt(target, network, work, { waits: false });
      if ('result' in outcome) return outcome;
      failures.push({ ...target, ...outcome });
    }
    for (const failure of failures) {
      const { fault } = failure;
      const health = this.healthOf(failure);
      const mayRecover = fault ? fault.kind === 'outage' && health.isWorthWaitingFor(network) : health.hasAnswered;
      if (!mayRecover) continue;
      const outcome = await this.attempt(failure, network, work, { waits: true });
      if ('result' in outcome) return outcome;
      failure.fault = outcome.fault;
    }
    return { failures };
  }

  private async attempt<T>(
    target: Address,
    network: NetworkSettings,
    work: Work<T>,
    { waits }: { waits: boolean },
  ): Promise<{ result: T } | { fault: NetworkFault }> {
    const health = this.healthOf(target);
    const once = () =>
      work(target.address, target.usesBearer).catch((error: unknown) => {
        if (error instanceof NetworkFault && error.kind !== 'outage') health.noteAnswer();
        throw error;
      });
    try {
      const result = await withRetries(network, once, waits ? health : undefined);
      health.noteAnswer();
      this.downServers.delete(serverOf(target));
      return { result };
    } catch (error) {
      if (!(error instanceof NetworkFault)) throw error;
      if (error.kind === 'outage') this.downServers.add(serverOf(target));
      return { fault: error };
    }
  }

  private healthOf(target: Address): ServerHealth {
    return getOrCreate(this.health, serverOf(target), () => new ServerHealth());
  }
}

function serverOf({ address }: Address): string {
  return /^[^/]*\/\/[^/]*|^[^:]*/.exec(withoutLogin(address))?.[0] ?? address;
}

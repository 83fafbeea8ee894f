import { NetworkFault } from './faults.js';

/**
 * Parses a server's JSON object, and drops null values. The fields are not validated, so the caller's type should make
 * every field optional.
 */
export function parseJsonObject(text: string): object {
  try {
    const value: unknown = JSON.parse(text, (_, each: unknown) => each ?? undefined);
    if (typeof value === 'object' && value !== null) return value;
  } catch {
    // Invalid JSON gets the same error as JSON that is not an object.
  }
  throw new NetworkFault('the answer is not the JSON object that it should be');
}

import { getInput, setSecret } from '@actions/core';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { Scalar } from '../document/nodes.js';
import {
  readBoolean,
  readChoice,
  readCount,
  type ParseResult,
  readLines,
  readPath,
  readSize,
  readTime,
} from '../host/typed-input.js';

export function text(name: string): string | undefined {
  return getInput(name) || undefined;
}

/** Reads an input and masks it in the log. The runner masks only values that came from `secrets`. */
export function secret(name: string): string | undefined {
  const value = text(name);
  if (value !== undefined) setSecret(value);
  return value;
}

/** Reads an input that must be one of `choices`. The first choice is the default. */
export function choice<const T extends string>(name: string, choices: readonly [T, ...T[]]): T {
  const written = text(name) ?? choices[0];
  return readChoice(written, choices) ?? new Scalar(written).oneOf(choices, `the input ${quoted(name)}`);
}

/** Like `choice`, but returns undefined if the input is not set. */
export function optionalChoice<const T extends string>(name: string, choices: readonly [T, ...T[]]): T | undefined {
  return text(name) === undefined ? undefined : choice(name, choices);
}

export function flag(name: string, defaultValue: boolean): boolean {
  return read(name, readBoolean) ?? defaultValue;
}

/** Reads an input that is a boolean or a name. Returns true, the name, or undefined for false. */
export function switchOrName(name: string): string | true | undefined {
  const switched = readBoolean(text(name) ?? 'false');
  return 'value' in switched ? switched.value || undefined : text(name);
}

export function duration(name: string): number | undefined {
  return read(name, readTime);
}

export function size(name: string): number | undefined {
  return read(name, readSize);
}

export function count(name: string, max: number): number | undefined {
  return read(name, (written) => readCount(written, 1, max));
}

export function location(name: string): string | undefined {
  return read(name, (written) => ({ value: readPath(written) }));
}

export function lines(name: string): string[] {
  return readLines(getInput(name));
}

function read<T>(name: string, reader: (written: string) => ParseResult<T>): T | undefined {
  const written = text(name);
  const reading = written === undefined ? undefined : reader(written);
  return reading && ('value' in reading ? reading.value : refuseInput(name, reading.advice));
}

export function refuseInput(name: string, hint: string): never {
  throw failure('invalid-value', `the input ${quoted(name)} cannot be ${quoted(getInput(name))}`, { hint });
}

/** Reads one `NAME=VALUE`, `NAME: VALUE` or `NAME VALUE` from each line. */
export function pairs(name: string): Record<string, string> {
  return readPairs(name, (line) => /^([\w.-]+)(?:\s*[=:]\s*|\s+)(.*)$/.exec(line)?.slice(1) ?? []);
}

/** Reads one `NAME=VALUE` from each line. Unlike in `pairs`, the name may have any character but `=`. */
export function assignments(name: string): Record<string, string> {
  return readPairs(name, (line) => line.split(/\s*=(.*)/s));
}

function readPairs(name: string, split: (line: string) => string[]): Record<string, string> {
  const pairOf = (line: string) => {
    const [key, value] = split(line);
    if (key && value !== undefined) return [key, value] as const;
    throw failure('invalid-value', `the input ${quoted(name)} has the line ${quoted(line)}`, {
      hint: 'write one NAME=VALUE on each line',
    });
  };
  return Object.fromEntries(lines(name).map(pairOf));
}

/** Parses an input as JSON. Returns undefined if it is not valid JSON. */
export function json(name: string): unknown {
  try {
    return JSON.parse(getInput(name));
  } catch {
    return undefined;
  }
}

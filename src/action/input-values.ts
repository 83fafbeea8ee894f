import { getInput, setSecret } from '@actions/core';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { Scalar } from '../document/nodes.js';
import { amountOf, secondsOf } from '../project/amounts.js';

export function text(name: string): string | undefined {
  return getInput(name) || undefined;
}

/** It may not have come from `secrets`, which the runner masks by itself. */
export function secret(name: string): string | undefined {
  const value = text(name);
  if (value !== undefined) setSecret(value);
  return value;
}

/** The first choice is the default. */
export function word<const T extends string>(name: string, choices: readonly [T, ...T[]]): T {
  return new Scalar(text(name) ?? choices[0]).oneOf(choices, `the input ${quoted(name)}`);
}

export function flag(name: string, usual: boolean): boolean {
  return text(name) === undefined ? usual : word(name, ['true', 'false']) === 'true';
}

export function duration(name: string): number | undefined {
  const written = text(name);
  return written === undefined
    ? undefined
    : (secondsOf(written) ?? refuseInput(name, 'write a time such as 90s, 45m or 2h'));
}

export function size(name: string): number | undefined {
  const written = text(name);
  const amount = /^\d+(\.\d+)?[KMGT]?$/.test(written ?? '') ? amountOf(new Scalar(written ?? '')) : undefined;
  if (amount && 'bytes' in amount) return amount.bytes;
  return written === undefined ? undefined : refuseInput(name, 'write a size such as 800M or 5G');
}

export function refuseInput(name: string, hint: string): never {
  throw failure('invalid-value', `the input ${quoted(name)} cannot be ${quoted(getInput(name))}`, { hint });
}

export function lines(name: string): string[] {
  return getInput(name)
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
}

export function count(name: string, most: number): number | undefined {
  const written = text(name);
  if (written === undefined) return undefined;
  return /^[1-9]\d*$/.test(written) && Number(written) <= most
    ? Number(written)
    : refuseInput(name, `write a whole number from 1 to ${most}`);
}

export function pairs(name: string): Record<string, string> {
  const pairOf = (line: string) => {
    const [, key, value] = /^([\w.-]+)(?:\s*[=:]\s*|\s+)(.*)$/.exec(line) ?? [];
    if (key !== undefined && value !== undefined) return [key, value] as const;
    throw failure('invalid-value', `the input ${quoted(name)} has the line ${quoted(line)}`, {
      hint: 'write one NAME=VALUE on each line',
    });
  };
  return Object.fromEntries(lines(name).map(pairOf));
}

/** One `NAME=VALUE` on each line, where the name may have any other character. */
export function assignments(name: string): Record<string, string> {
  const pairOf = (line: string) => {
    const [key, value] = line.split(/\s*=(.*)/s);
    if (key && value !== undefined) return [key, value] as const;
    throw failure('invalid-value', `the input ${quoted(name)} has the line ${quoted(line)}`, {
      hint: 'write one NAME=VALUE on each line',
    });
  };
  return Object.fromEntries(lines(name).map(pairOf));
}

/** Nothing if it is no JSON. */
export function json(name: string): unknown {
  try {
    return JSON.parse(getInput(name));
  } catch {
    return undefined;
  }
}

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { unescape } from 'node:querystring';
import { ignoreSystemErrors } from '../host/files.js';

export interface Login {
  readonly user: string;
  readonly password: string;
}

/** Matches a macro (which ends at a blank line), a comment, a quoted word or a bare word. */
const TOKEN = /\bmacdef\s[^]*?(?:\n\r?\n|$)|#[^\n]*|"((?:\\.|[^"\\])*)"|(\S+)/g;

/** Returns the login in the URL, or else the login that `.netrc` has for the URL's host. */
export function loginFor(url: URL): Login | undefined {
  if (url.username === '') return readNetrc().get(url.hostname);
  return { user: unescape(url.username), password: unescape(url.password) };
}

/** Returns the `default` entry of `.netrc`, for a server that asks for a login and has no entry of its own. */
export function defaultLogin(): Login | undefined {
  return readNetrc().get('');
}

export function basicAuthorization({ user, password }: Login): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

function readNetrc(): Map<string, Login> {
  let text = '';
  ignoreSystemErrors(() => (text = fs.readFileSync(process.env.NETRC ?? path.join(os.homedir(), '.netrc'), 'utf8')));
  const words = [...text.matchAll(TOKEN)].flatMap(
    ([, inQuotes, bare]) => inQuotes?.replace(/\\(.)/g, '$1') ?? bare ?? [],
  );
  const logins = new Map<string, Login>();
  let entry = { user: '', password: '' };
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const value = word === 'default' ? '' : (words.shift() ?? '');
    if (word === 'login' || word === 'user') entry.user = value;
    else if (word === 'password') entry.password = value;
    if (word !== 'machine' && word !== 'default') continue;
    entry = { user: '', password: '' };
    if (!logins.has(value.toLowerCase())) logins.set(value.toLowerCase(), entry);
  }
  return logins;
}

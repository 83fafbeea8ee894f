import fs from 'node:fs';
import path from 'node:path';
import { messageOf, systemCode } from '../diagnostics/caught.js';
import { warning } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { flatName } from '../elements/scope.js';
import { ignoreSystemErrors } from '../host/files.js';
import type { BuildServices } from './services.js';

/** The file that a build's commands write their output to. */
export interface BuildLog {
  readonly file: string;
  /** Ends a file in `logdir` with the build's outcome. A temporary file is removed instead. */
  close(outcome: string): void;
}

/**
 * Creates a build's log in the user's `logdir`. If there is no `logdir`, or it cannot be written, the log is a
 * temporary file.
 */
export function openBuildLog(
  element: Element,
  { artifacts, store, warn, buildSettings: { logFolder, keyLength } }: BuildServices,
): BuildLog {
  if (logFolder !== undefined) {
    const key = artifacts.keysForBuild(element).strong.slice(0, keyLength);
    try {
      const file = createLogFile(createElementFolder(logFolder, element), key);
      const close = (outcome: string) => {
        ignoreSystemErrors(() => {
          fs.appendFileSync(file, `\n${outcome}\n`);
        });
      };
      return { file, close };
    } catch (error) {
      // The message leaves out the element, so that a `logdir` which is read-only gives one warning for the run.
      const reason = systemCode(error) ?? messageOf(error);
      warn(warning('log-not-written', `cannot write a build log in ${logFolder}: ${reason}`));
    }
  }
  const file = store.scratch.newFile();
  return {
    file,
    close: () => {
      fs.rmSync(file);
    },
  };
}

/** Creates `LOGDIR/PROJECT/ELEMENT`. A `logdir` is often inside a checkout, so a symlink below it is not followed. */
function createElementFolder(logFolder: string, { project, localName }: Element): string {
  let folder = logFolder;
  for (const name of [project.name, flatName(localName)]) {
    // The element `...bst` has the flat name `..`.
    folder = path.join(folder, name.replaceAll('/', '-').replace(/^\.{0,2}$/, '_$&'));
    if (fs.lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink()) throw new Error(`${folder} is a symlink`);
  }
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

/** Creates `KEY-build.DATE-TIME.log`. If that name is taken, the file gets the name of the next free second. */
function createLogFile(folder: string, key: string): string {
  for (let time = Date.now(); ; time += 1000) {
    const file = path.join(folder, `${key}-build.${localTimestamp(new Date(time))}.log`);
    try {
      fs.writeFileSync(file, '', { flag: 'wx' });
      return file;
    } catch (error) {
      if (systemCode(error) !== 'EEXIST') throw error;
    }
  }
}

/** Formats a time as in `20261231-235959`. */
function localTimestamp(date: Date): string {
  const digits = (...parts: number[]) => parts.map((part) => String(part).padStart(2, '0')).join('');
  const day = digits(date.getFullYear(), date.getMonth() + 1, date.getDate());
  return `${day}-${digits(date.getHours(), date.getMinutes(), date.getSeconds())}`;
}

import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { findUpwards, isDirectory } from '../host/files.js';

/** The real paths of a project, and of the repository around it. */
export interface ProjectLocation {
  readonly root: string;
  readonly repository: string;
}

/** Finds the project that contains `directory`. */
export function locateProject(directory = '.'): ProjectLocation {
  const start = path.resolve(directory);
  if (!isDirectory(start)) throw failure('project-not-loaded', `there is no folder ${start}`);
  const found = findUpwards(start, 'project.conf');
  if (found === undefined) {
    throw failure('project-not-loaded', `there is no project.conf in ${start} or above it`, {
      hint: "name the project's folder with -C, or with the Action's input `directory`",
    });
  }
  const root = fs.realpathSync.native(found);
  return { root, repository: repositoryRootOf(root) };
}

/** Returns the root of the git repository that contains `folder`, or `folder` itself if there is no repository. */
export function repositoryRootOf(folder: string): string {
  return findUpwards(folder, '.git') ?? folder;
}

// This file lists the element kinds that Compositor implements, each in one file in kinds/. To add a kind, implement
// `ElementKind` there and add it to a table below. kinds/stack.ts is the smallest example, and kinds/manual.ts runs
// commands.
import type { ElementKind } from './kind.js';
import { checkForbidden } from './kinds/check-forbidden.js';
import { collectInitialScripts } from './kinds/collect-initial-scripts.js';
import { collectIntegration } from './kinds/collect-integration.js';
import { collectManifest } from './kinds/collect-manifest.js';
import { compose } from './kinds/compose.js';
import { filter } from './kinds/filter.js';
import { flatpakImage } from './kinds/flatpak-image.js';
import { flatpakRepo } from './kinds/flatpak-repo.js';
import { importKind } from './kinds/import.js';
import { junction } from './kinds/junction.js';
import { manual } from './kinds/manual.js';
import { ostree } from './kinds/ostree.js';
import { script } from './kinds/script.js';
import { stack } from './kinds/stack.js';

/** The kinds that every project has. Links are followed while loading, and never become elements. */
export const CORE_ELEMENT_KINDS = new Map<string, ElementKind>(
  Object.entries({ compose, filter, import: importKind, junction, manual, script, stack }),
);

/** Native versions of Python plugins, which a project has to declare. */
export const PLUGIN_ELEMENT_KINDS = new Map<string, ElementKind>(
  Object.entries({
    check_forbidden: checkForbidden,
    collect_initial_scripts: collectInitialScripts,
    collect_integration: collectIntegration,
    collect_manifest: collectManifest,
    flatpak_image: flatpakImage,
    flatpak_repo: flatpakRepo,
    ostree,
  }),
);

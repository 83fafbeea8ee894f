import { Command } from 'commander';
import { isRunAsBst } from '../host/bst-command.js';
import { BST_VERSION, VERSION } from '../host/version.js';
import { addArtifactCommands } from './artifact.js';
import { addAssetCommands } from './assets.js';
import { addCacheCommands } from './cache.js';
import { addChangeCommands } from './changes.js';
import { addCompositesCommands } from './composites.js';
import { addGlobalFlags } from './flags.js';
import { addMachineCommands } from './machine.js';
import { addPlanCommand } from './plan.js';
import { addProjectCommands } from './project.js';
import { addPublishCommands } from './publish.js';
import { addSourceCommands } from './source.js';
import { addMissingCommands, type Define } from './subcommands.js';

const JSON_FLAG = ['--json', 'print the result as one JSON object'] as const;

/** Defines all commands and flags. `bind` is called with each command and its action. */
export function programOf(bind: Define): Command {
  const program = new Command('compositor')
    .description('Loads, checks, builds and caches BuildStream projects.')
    // Scripts compare the number with BuildStream's. Python's version rules read the rest as a local label.
    .version(isRunAsBst() ? `${BST_VERSION}+compositor.${VERSION}` : VERSION, '--version')
    .option(...JSON_FLAG)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => undefined });
  addGlobalFlags(program);

  const define: Define = (command, action) => {
    bind(command.option(...JSON_FLAG), action);
  };
  addProjectCommands(program, define);
  addChangeCommands(program, define);
  addPlanCommand(program, define);
  addPublishCommands(program, define);
  addArtifactCommands(program.command('artifact').description('look into built artifacts'), define);
  addSourceCommands(program.command('source').description('fetch, push, track and check out sources'), define);
  addCacheCommands(program.command('cache').description('look after the cache registry'), define);
  addAssetCommands(
    program.command('assets').description('look at elements, files and more through their traits'),
    define,
  );
  addCompositesCommands(program.command('composites').description('edit composites.yml'), define);
  addMachineCommands(program, define);
  addMissingCommands(program, {
    workspace: 'swap the element for your checkout in composites.yml, with `compositor composites add`',
  });

  return program;
}

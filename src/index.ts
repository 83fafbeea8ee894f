export { Asset } from './assets/asset.js';
export { type AssetOptions, Compositor } from './assets/compositor.js';
export { Configuration, type ConfigurationSettings } from './assets/configuration.js';
export { Discovery, type DiscoveryClass, queryMatcher } from './assets/discovery.js';
export { type Answer, type AssetAction, Trait, type TraitClass, type TraitDiagnostic } from './assets/trait.js';
export type { Activity, BuildEvent, Status } from './build/events.js';
export type { Reason } from './changes/reason.js';
export { affected, type AffectedOptions, type AffectedResult } from './commands/affected.js';
export {
  type ArtifactsOptions,
  type ArtifactsResult,
  deleteArtifacts,
  type DeleteResult,
  showArtifacts,
} from './commands/artifacts.js';
export { type AssetsResult, withAssets } from './commands/assets.js';
export { build, type BuildOptions } from './commands/build.js';
export type { CheckOptions } from './commands/check-run.js';
export { check } from './commands/check.js';
export { checkout, type CheckoutOptions, type CheckoutResult } from './commands/checkout.js';
export { type CompositesEdit, type CompositesResult, editComposites } from './commands/composites.js';
export { dependents, type DependentsOptions, type DependentsResult } from './commands/dependents.js';
export { diffArtifacts, type DiffOptions, type DiffResult } from './commands/diff.js';
export { doctor, type DoctorResult } from './commands/doctor.js';
export { explainFile, type ExplainOptions, type ExplainResult } from './commands/explain.js';
export {
  checkoutSources,
  type FetchOptions,
  type FetchResult,
  fetchSources,
  type SourceCheckoutOptions,
} from './commands/fetch.js';
export { graph, type GraphOptions, type GraphResult } from './commands/graph.js';
export { init, type InitOptions, type InitResult } from './commands/init.js';
export type { InspectOptions } from './session/options.js';
export { type ContentsResult, listContents, type ListedEntry } from './commands/list-contents.js';
export { type LogsResult, readLogs } from './commands/logs.js';
export { plan, type PlanOptions, type PlanResult } from './commands/plan.js';
export { pruneCache, type PruneOptions, type PruneResult } from './commands/prune.js';
export { publish, type PublishOptions } from './commands/publish.js';
export { publishIndex, type PublishIndexOptions } from './commands/publish-index.js';
export { pushSources, type SourcePushResult } from './commands/push-sources.js';
export { report, type ReportOptions } from './commands/report.js';
export type { ProjectOptions } from './session/options.js';
export { show, type ShowOptions, type ShowResult } from './commands/show.js';
export { type RefChange, type TrackOptions, trackRefs, type TrackResult } from './commands/track.js';
export { pullArtifacts, pushArtifacts, type TransferOptions, type TransferResult } from './commands/transfer.js';
export { verify, type VerifyOptions, type VerifyResult } from './commands/verify.js';
export { why, type WhyOptions, type WhyResult } from './commands/why.js';
export type { Diagnostic } from './diagnostics/diagnostic.js';
export type { Definition, Element } from './elements/element.js';
export type { ElementKind, Product, Recipe, Workshop } from './elements/kind.js';
export type { ShownElement } from './report/element-format.js';
export type { Findings } from './report/findings.js';
export type { ElementReport, Report } from './report/report.js';
export type { FetchContext, Source, SourceDefinition, SourceKind } from './sources/source.js';
export type { Files } from './store/files.js';
export type { Entry, Tree } from './store/tree.js';

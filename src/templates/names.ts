// The names are apart from templates.ts, so that the CLI can list them without loading the templates.

export const TEMPLATE_NAMES = ['minimal', 'freedesktop-sdk', 'workflow'] as const;
export type TemplateName = (typeof TEMPLATE_NAMES)[number];

export const TEMPLATE_NAMES = ['minimal', 'freedesktop-sdk', 'workflow'] as const;
export type TemplateName = (typeof TEMPLATE_NAMES)[number];

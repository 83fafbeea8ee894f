import { createHash } from 'node:crypto';
import type { PageData } from '../page/data.js';

/**
 * Renders the HTML report as one self-contained file. Users' text appears only in the embedded JSON, and the script
 * inserts it as text, never as markup.
 */
export function renderPage(data: PageData, { script, style }: { script: string; style: string }): string {
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Compositor report</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

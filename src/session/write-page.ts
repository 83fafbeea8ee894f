import fs from 'node:fs';
import path from 'node:path';
import type { ProjectCompositor } from '../assets/project/compositor.js';
import { bundleFile } from '../host/bundles.js';
import { forDisplay } from '../report/findings.js';
import { pageDataOf } from '../report/page-data.js';
import { renderPage } from '../report/page.js';
import type { Report } from '../report/report.js';

export async function writePage(file: string, report: Report, compositor: ProjectCompositor): Promise<void> {
  const read = (name: string) => fs.readFileSync(path.join(path.dirname(bundleFile('page')), name), 'utf8');
  const page = renderPage(await pageDataOf(forDisplay(report), compositor), {
    script: read('index.js'),
    style: read('style.css'),
  });
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, page);
}

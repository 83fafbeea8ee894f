/** The JSON that report/page-data.ts embeds in the page, and that the browser script reads. */
export interface PageData {
  readonly title: string;
  readonly isSuccess: boolean;
  /** The outcome in words. Absent for the `report` command, which builds nothing. */
  readonly verdict?: string;
  /** The counts, such as `3 built, 12 cached`. */
  readonly tally: string;
  readonly notes: readonly string[];
  readonly findings: readonly PageFinding[];
  /** The logs of the builds that have failed. */
  readonly logs: readonly { readonly element: string; readonly text: string }[];
  readonly criticalPath?: { readonly seconds: number; readonly elements: readonly string[] };
  readonly root: PageAsset;
  readonly images: readonly PageImage[];
  readonly spans: readonly PageSpan[];
}

export interface PageFinding {
  readonly severity: string;
  readonly code: string;
  readonly message: string;
  readonly place?: string;
  readonly hint?: string;
  /** The first real error of a failed command. */
  readonly cause?: string;
  /** The error's other locations, and the number of elements that it blocks. */
  readonly extent?: string;
  readonly details?: readonly string[];
  readonly element?: string;
}

export interface PageAsset {
  readonly identifier: string;
  readonly label: string;
  readonly icon?: string;
  readonly statusIcons: readonly string[];
  readonly traits: readonly {
    readonly name: string;
    readonly info?: string;
    readonly fields: readonly { readonly key: string; readonly values: readonly string[] }[];
  }[];
  readonly children: readonly PageAsset[];
}

export type PageFile = readonly [path: string, bytesOrTarget: number | string, element?: string, domain?: string];

export interface PagePart {
  readonly element: string;
  readonly domain: string;
  readonly files: number;
  readonly bytes: number;
}

export interface PageImage {
  readonly name: string;
  readonly bytes: number;
  readonly parts: readonly PagePart[];
  readonly domains: readonly { readonly domain: string; readonly droppedBytes: number }[];
  /** Empty if the image has too many files to list. `fileCount` is set either way. */
  readonly files: readonly PageFile[];
  readonly fileCount: number;
}

/** One bar of the timeline. Times are in seconds. */
export interface PageSpan {
  readonly element: string;
  readonly activity: string;
  readonly start: number;
  readonly end: number;
  readonly isCritical: boolean;
  readonly hasFailed: boolean;
}

/** What the report page is given. The other files of this folder run in the browser. */
export interface PageData {
  readonly title: string;
  readonly isSuccess: boolean;
  /** Absent if nothing was run. */
  readonly verdict?: string;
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
  /** Its other places, and how many elements it stops. */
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
  /** Empty if there are too many. */
  readonly files: readonly PageFile[];
  readonly fileCount: number;
}

export interface PageSpan {
  readonly element: string;
  readonly activity: string;
  readonly start: number;
  readonly end: number;
  readonly isCritical: boolean;
  readonly hasFailed: boolean;
}

// The product imports these modules on first use. Jest fails with "request for ... is not in cache" if two such imports
// overlap and share a module, as when a tar and a zip file are unpacked at once. Loading them beforehand prevents that.
import '../../src/network/http.js';
import '../../src/python/element-kind.js';
import '../../src/python/host.js';
import '../../src/python/source-kind.js';
import '../../src/sources/archive/untar.js';
import '../../src/sources/archive/unzip.js';
import '../../src/sources/archives.js';
import '../../src/sources/cargo/lock.js';
import '../../src/sources/cargo/workspace.js';
import '../../src/sources/images.js';

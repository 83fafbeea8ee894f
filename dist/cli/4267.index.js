export const id=4267;export const ids=[4267];export const modules={54267:      (function(e,t,n){n.r(t);n.d(t,{init:()=>O});var o=n(73024);var s=n(76760);var i=n(33243);var r=n(72178);var a=n(50492);var c=n(66063);var l=n(50649);var d=n(19036);var u=n(40874);var p=n(63685);var f=n(28516);var m=n(31421);var h=n(83126);const b=["sh","cat","chmod","cp","ln","ls","mkdir","mv","rm","sed"];function g(e){const t=(0,h.Kp)("busybox");const n=t===undefined?[]:v(t,"--list").match(/^\w+$/gm)??[];const o=b.every(e=>n.includes(e));const s={};for(const t of o?["busybox"]:b){const n=process.platform==="linux"?(0,h.Kp)(t):undefined;if(n===undefined){throw(0,a.V2)("missing-tool",`the minimal template copies ${t} from a Linux machine, and this one has none`,{hint:"use --template freedesktop-sdk"})}s[`${e}/bin/${t}`]={copyOf:n};for(const t of w(n))s[e+t]={copyOf:t}}for(const t of o?n:[])s[`${e}/bin/${t}`]??={linkTo:"busybox"};return s}function w(e){return v("ldd",e).match(/(?<=\s)\/\S+(?= \(0x)/g)??[]}function v(e,t){const{status:n,stdout:o}=(0,m.spawnSync)(e,[t],{encoding:"utf8",env:{PATH:process.env.PATH}});return n===0?o:""};const k=`defaults:
  targets:
  - image.bst
`;const y=`kind: compose
description: The program and only what it needs to run.

build-depends:
- hello.bst

config:
  exclude: [debug, devel, doc]
`;const $={conf:k,elements:{"base.bst":`kind: import
description: |
  A shell and a few commands, which "compositor init" has copied from the machine that it ran on.
  They keep their own licences. Replace them with a base of your choice before you publish an image.

sources:
- kind: local
  path: files/base
`,"hello.bst":`kind: manual
description: A program that is built by shell commands.

depends:
- base.bst

sources:
- kind: local
  path: files/hello

config:
  build-commands:
  - sed 's/@PROJECT@/%{project-name}/' hello.in >hello
  - chmod +x hello
  install-commands:
  - mkdir -p "%{install-root}%{bindir}"
  - cp hello "%{install-root}%{bindir}/"
`,"image.bst":y},files:()=>({...g("files/base"),"files/hello/hello.in":'#!/bin/sh\necho "Hello from @PROJECT@"\n'})};const j={conf:`options:
  arch:
    type: arch
    description: The architecture to build for
    variable: arch
    values: [x86_64, aarch64]

aliases:
  gitlab: https://gitlab.com/

# bst needs this package installed. Compositor has the kind built in.
plugins:
- origin: pip
  package-name: buildstream-plugins
  sources: [git]

${k}`,elements:{"freedesktop-sdk.bst":`kind: junction
description: A compiler and a runtime. Their artifacts come from the SDK's public cache.

sources:
- kind: git
  url: gitlab:freedesktop-sdk/freedesktop-sdk.git
  track: release/25.08
  ref: 8446990f0a549bb1f3ceb654af64fc176b274488

config:
  options:
    target_arch: '%{arch}'
    bootstrap_build_arch: '%{arch}'
`,"hello.bst":`kind: manual
description: A program in C.

build-depends:
- freedesktop-sdk.bst:public-stacks/buildsystem-make.bst

depends:
- freedesktop-sdk.bst:public-stacks/runtime-minimal.bst

sources:
- kind: local
  path: files/hello

config:
  build-commands:
  - gcc -O2 -o hello hello.c
  install-commands:
  - install -D hello "%{install-root}%{bindir}/hello"
`,"image.bst":y},files:()=>({"files/hello/hello.c":'#include <stdio.h>\n\nint main(void)\n{\n    puts("Hello from freedesktop-sdk");\n    return 0;\n}\n'})};const x={minimal:$,"freedesktop-sdk":j};function S(e){return`# Builds each push to main and each pull request. Replace OWNER with the account that hosts Compositor.
name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: OWNER/compositor@main
        with:
${e===""?"":`          directory: ${JSON.stringify(e)}
`}          page: true
`};const T="elements";function O(e={}){try{const t=s.resolve(e.directory??".");const n=e.template===undefined?A(t,e):_(t,e.template,e);return{...n,errors:[],warnings:[]}}catch(e){return{errors:(0,r.o)(e),warnings:[]}}}function A(e,t){const[n,i]=[s.join(e,"project.conf"),R(e,t)];if(!t.force&&o.existsSync(n))throw(0,a.V2)("project-exists",`${n} exists already`,{hint:"write over it with --force"});o.mkdirSync(s.resolve(e,t.elementPath??T),{recursive:true});o.writeFileSync(n,i);return{path:n}}function _(e,t,n){if(!f._.includes(t))throw(0,a.V2)("usage",`there is no template ${(0,c.TL)(t)}`,{hint:(0,c.f2)(t,f._)});const i=t==="workflow"?(0,d.G5)(e,"project.conf")??e:e;const r=s.join(i,"project.conf");const l=o.existsSync(r);if(!l&&t==="workflow")throw(0,a.V2)("project-not-loaded",`there is no project.conf in ${i}`,{hint:"start a project with --template minimal"});const u=(0,d.G5)(i,".git")??i;const p=s.relative(u,i).replaceAll(s.sep,"/");const m=s.join(u,".github","workflows",`${["compositor",...p.match(/[\p{L}\d_]+/gu)??[]].join("-")}.yml`);const h=l||t==="workflow"?new Map:E(i,x[t],n);h.set(m,S(p));const b=[...h.keys()].find(e=>o.lstatSync(e,{throwIfNoEntry:false}));if(b!==undefined&&!n.force)throw(0,a.V2)("file-exists",`${b} exists already, so nothing is written`,{hint:"write over it with --force"});for(const[e,t]of h)L(e,t);return{path:l?undefined:r,workflow:m}}function E(e,t,n){const o=(t,n)=>Object.entries(n).map(([n,o])=>[s.join(e,t,n),o]);return new Map([...o("",{"project.conf":`${R(e,n)}
${t.conf}`,...t.files()}),...o(n.elementPath??T,t.elements)])}function L(e,t){o.mkdirSync(s.dirname(e),{recursive:true});o.rmSync(e,{force:true});if(typeof t==="string")o.writeFileSync(e,t);else if("linkTo"in t)o.symlinkSync(t.linkTo,e);else o.writeFileSync(e,o.readFileSync(t.copyOf),{mode:493})}function R(e,{projectName:t,minVersion:n=p.Bl,elementPath:o=T}){const r=t??s.basename(e).replace(/[^\w-]+/g,"-").replace(/^(?=\d|$)/,"_");const f=(0,l.GS)({name:r,"min-version":n,"element-path":o});(0,u.m2)(r,"a project",f);(0,p.ps)(f);if(s.isAbsolute(o)||!(0,d.FK)(e,s.resolve(e,o)))throw(0,a.V2)("invalid-element-path",`${(0,c.TL)(o)} must be a relative path that stays inside the project`);return(0,i.Bh)(f.plain())}}),40874:      (function(e,t,n){n.d(t,{J8:()=>u,f_:()=>l,i5:()=>f,m2:()=>d,ss:()=>p});var o=n(73024);var s=n(76760);var i=n(50492);var r=n(66063);const a=/[^ -~]|[<>"|?*]/u;const c=/[^ -~]|[<>"|?*:\\]/u;function l(e,t=false){if(!e.endsWith(".bst")){return{code:"bad-element-suffix",message:`the element name ${(0,r.TL)(e)} does not end in .bst`,hint:"name a .bst file"}}const n=(t?c:a).exec(e)?.[0];if(n===undefined)return undefined;return{code:"bad-characters-in-name",message:`the element name ${(0,r.TL)(e)} holds the character ${(0,r.TL)(n)}`,hint:'rename the file: use printable ASCII, and none of < > : " \\ | ? *'}}function d(e,t,n,{dashes:o=true}={}){if((o?/^[A-Za-z_-][\w-]*$/:/^[A-Za-z_]\w*$/).test(e))return e;const s=`use letters, digits${o?", dashes":""} and underscores, and no digit first`;throw n.error("invalid-symbol-name",`${(0,r.TL)(e)} is not a valid name for ${t}`,s)}const u=500;function p(e){return(0,i.V2)("too-deep",`${(0,r.TL)(e.slice(0,120))}... lies more than ${u} folders deep`)}function f(e,t=""){if(t.split("/").length>u)throw p(t);const n=[];const i=[];const r=o.opendirSync(s.join(e,t));for(let e;e=r.readSync();)(e.isDirectory()?i:n).push(e.name);r.closeSync();return[...n.filter(e=>e.endsWith(".bst")).map(e=>t+e),...i.filter(e=>e!==".bst"&&e!==".git").flatMap(n=>f(e,`${t}${n}/`))]}}),63685:      (function(e,t,n){n.d(t,{Bl:()=>a,lz:()=>c,ps:()=>d,vp:()=>l});var o=n(66063);var s=n(50649);var i=n(40874);const r={major:2,minor:8};const a=`${r.major}.${r.minor}`;const c=[...["name","min-version","element-path","ref-storage","defaults","fatal-warnings","fail-on-overlap"],...["options","plugins","junctions","aliases","mirrors","artifacts","source-caches","shell"],...["variables","environment","environment-nocache","sandbox","split-rules","elements","sources"],"source-provenance-attributes"];function l(e,t){d(e);e.without("(@)","(?)").allowOnly(c);const n=e.mapping("junctions").allowOnly(["duplicates","internal","disallow-subproject-uris"]);const o=n.mapping("duplicates");return{name:(0,i.m2)(e.string("name"),"a project",e.scalar("name")),elementFolder:t.pathOf(e.optionalScalar("element-path")??new s.X5("."),"folder"),defaultTargets:e.mapping("defaults").allowOnly(["targets"]).scalars("targets"),fatalWarnings:e.strings("fatal-warnings"),refsInFiles:e.oneOf("ref-storage",["inline","project.refs"])==="project.refs",duplicates:new Map([...o.entries.keys()].map(e=>[e,o.scalars(e)])),internal:n.scalars("internal"),forbidsSubprojectUris:n.boolean("disallow-subproject-uris")??false}}function d(e){const t=e.optionalScalar("min-version");if(!t)return;const[,n,s]=/^(\d+)\.(\d+)(?:\.|$)/.exec(t.text)??[];if(n===undefined)throw t.error("invalid-value",`"min-version" must look like 2.0, not ${(0,o.TL)(t.text)}`);if(Number(n)!==r.major||Number(s)>r.minor){const e=`${r.major}.0 to ${a}`;throw t.error("unsupported-project",`the project needs BuildStream ${t.text}, and Compositor reads ${e}`)}}})};
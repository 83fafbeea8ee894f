// Finds the diagnostic codes that the source gives. It only parses, because a type check is too slow for a quick test.
// In TypeScript, a code is the value of a property named `code`, or the argument for a parameter named `code`.
import { createRequire } from 'node:module';
import path from 'node:path';

// An `import` would scan all of the compiler for its exports first, which takes seconds.
const ts = createRequire(import.meta.url)('typescript');

/** The functions and variables, by name, whose value is a code that is not Compositor's own. */
const FOREIGN = [
  'codeOf', // The `reason` of a Python plugin's error
  'token', // The token of a Python plugin's warning
  'trait', // The name of a user's trait
  'systemCode', // The code of a failed system call
  'UNKNOWN', // A status of gRPC
];

const nameOf = (node) => node.escapedText ?? node.name?.escapedText;
const isScope = (node) => ts.isBlock(node) || ts.isFunctionLike(node) || ts.isSourceFile(node);
const isExported = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Export;
const DECLARATIONS = new Set(
  'VariableDeclaration Parameter BindingElement FunctionDeclaration ClassDeclaration TypeAliasDeclaration ImportSpecifier NamespaceImport'
    .split(' ')
    .map((name) => ts.SyntaxKind[name]),
);
const SATISFIES = ts.SyntaxKind.SatisfiesExpression;
const isDeclaration = (node) => DECLARATIONS.has(node.kind);
const moduleOf = (imported) => ts.findAncestor(imported, ts.isImportDeclaration).moduleSpecifier.text;

function unresolved(node) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  return new Error(`${file.fileName}:${line + 1}: cannot tell which codes come from ${node.getText()}`);
}

class TypeScriptSource {
  /** The nodes that may use an expression as a code. */
  sites = [];
  identifiers = [];
  /** Maps a name to all declarations of that name. */
  declarations = new Map();
  /** Maps each function, class or method with a parameter `code` to the position of that parameter. */
  helpers = new Map();

  constructor(files) {
    // Under Jest, each look-up of a global or of a member of `ts` is slow, and this loop runs for every node.
    const { forEachChild, isCallOrNewExpression, isBinaryExpression, isIdentifier, isParameter } = ts;
    const visit = (node) => {
      // A protobuf schema may have a field named `code`.
      if (node.kind === SATISFIES && nameOf(node.type.typeName ?? node.type) === 'Schema') return;
      const name = node.name?.escapedText;
      if (isIdentifier(node)) this.identifiers.push(node);
      else if (name === 'code' || isCallOrNewExpression(node) || isBinaryExpression(node)) this.sites.push(node);
      if (name && isDeclaration(node)) this.declarations.set(name, [...this.named(name), node]);
      if (name === 'code' && isParameter(node) && node.type?.kind !== ts.SyntaxKind.NumberKeyword) {
        const owner = node.parent.name ? node.parent : node.parent.parent;
        if (owner.name) this.helpers.set(owner, node.parent.parameters.indexOf(node));
      }
      forEachChild(node, visit);
    };
    const options = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
    const unread = new Map(Object.entries(files));
    const readMatching = (pattern) => {
      for (const [name, text] of unread)
        if (pattern.test(text) && unread.delete(name)) visit(ts.createSourceFile(name, text, options, true));
    };
    // To save time, a file is parsed only if it can define a helper, use one, or export a code.
    readMatching(/\bcode\b/);
    this.helperNames = new Set([...this.helpers.keys()].map(nameOf));
    const names = [...this.helperNames].join('|');
    readMatching(new RegExp(`\\b(${names})[(<]|import \\{[^}]*\\b(${names})\\b`));
    readMatching(/export (const|type) \w+(: \w+)? =[\s|]+['`]/);
  }

  named(name) {
    return this.declarations.get(name) ?? [];
  }

  /** The declaration in the innermost scope that has one. An import leads to what is exported. */
  declarationOf(identifier) {
    const candidates = this.named(identifier.text);
    for (let scope = identifier; scope; scope = scope.parent) {
      const found = candidates.find((each) => ts.findAncestor(each.parent, isScope) === scope);
      if (!found) continue;
      if (!ts.isImportSpecifier(found) || !moduleOf(found).startsWith('.')) return found;
      const file = path.join(path.dirname(found.getSourceFile().fileName), moduleOf(found)).replace(/\.js$/, '.ts');
      const exported = this.named((found.propertyName ?? found.name).text).filter(isExported);
      if (exported.length === 1) return exported[0];
      return exported.find((each) => each.getSourceFile().fileName === file);
    }
  }

  /** The position of the code among the arguments for this callee, or undefined if it takes none. */
  codePosition(callee) {
    const name = nameOf(callee);
    if (!this.helperNames.has(name)) return undefined;
    if (ts.isIdentifier(callee)) {
      const declaration = this.declarationOf(callee);
      if (!declaration) throw unresolved(callee);
      if (!ts.isBindingElement(declaration) && !ts.isParameter(declaration)) return this.helpers.get(declaration);
    } else if (callee.expression.kind === ts.SyntaxKind.ThisKeyword) {
      const own = ts.findAncestor(callee, ts.isClassLike)?.members.find((member) => nameOf(member) === name);
      if (own) return this.helpers.get(own);
    } else if (ts.isIdentifier(callee.expression)) {
      const receiver = this.declarationOf(callee.expression);
      // `console.error` and `core.warning` are not ours.
      if (!receiver || (ts.isNamespaceImport(receiver) && !moduleOf(receiver).startsWith('.'))) return undefined;
    }
    // Without types, a method or a function that was passed in is known only by its name.
    const namesakes = [...this.helpers].filter(([helper]) => nameOf(helper) === name);
    const methods = namesakes.filter(([helper]) => !isDeclaration(helper));
    const isOwnFunction = ts.isIdentifier(callee) || this.named(nameOf(callee.expression)).some(ts.isNamespaceImport);
    const positions = new Set((isOwnFunction ? namesakes : methods).map(([, position]) => position));
    if (positions.size > 1) throw unresolved(callee);
    return [...positions][0];
  }

  /** Throws if a helper gets another name, because calls under that name would go unseen. */
  refuseAliases() {
    for (const node of this.identifiers.filter(({ escapedText }) => this.helperNames.has(escapedText))) {
      const { parent } = node;
      if (ts.isImportSpecifier(parent) && parent.propertyName === node) throw unresolved(parent);
      const isValue = parent.initializer === node || parent.arguments?.includes(node);
      if (isValue && this.helpers.has(this.declarationOf(node))) throw unresolved(parent);
    }
  }

  /** The expression that this node uses as a code, or undefined. */
  codeExpression(node) {
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      const position = this.codePosition(node.expression);
      if (position === undefined) return undefined;
      if (!node.arguments?.[position]) throw unresolved(node);
      return node.arguments[position];
    }
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken)
      return nameOf(node.left) === 'code' ? node.right : undefined;
    if (node.name?.text !== 'code') return undefined;
    if (ts.isShorthandPropertyAssignment(node)) return node.name;
    return ts.isVariableDeclaration(node) ? undefined : node.initializer;
  }

  /** Every value of an expression or a type. A code that is only passed on has none: it counts where it is written. */
  valuesOf(node) {
    const of = (...nodes) => nodes.flatMap((each) => this.valuesOf(each));
    if (ts.isStringLiteralLike(node)) return [node.text];
    if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node)) return of(node.expression);
    if (ts.isConditionalExpression(node)) return of(node.whenTrue, node.whenFalse);
    if (ts.isBinaryExpression(node) && ['??', '||'].includes(node.operatorToken.getText()))
      return of(node.left, node.right);
    if (ts.isLiteralTypeNode(node)) return of(node.literal);
    if (ts.isUnionTypeNode(node)) return of(...node.types);
    if (ts.isTypeReferenceNode(node)) return of(node.typeName);
    if (ts.isTemplateExpression(node))
      return node.templateSpans.reduce(
        (starts, { expression, literal }) => {
          const parts = of(expression);
          if (parts.length === 0) throw unresolved(node);
          return starts.flatMap((start) => parts.map((part) => start + part + literal.text));
        },
        [node.head.text],
      );
    if (ts.isPropertyAccessExpression(node) && node.name.text === 'code') return [];
    if (FOREIGN.includes(nameOf(ts.isCallExpression(node) ? node.expression : node))) return [];

    const declaration = ts.isIdentifier(node) && this.declarationOf(node);
    if (!declaration) throw unresolved(node);
    const { parent, name, propertyName = name, initializer, type } = declaration;
    if (ts.isObjectBindingPattern(parent) && propertyName.text === 'code') return [];
    if (ts.isParameter(declaration) && name.text === 'code' && this.helpers.has(parent.name ? parent : parent.parent))
      return [];
    if (ts.isVariableDeclaration(declaration) && parent.flags & ts.NodeFlags.Const && initializer)
      return of(initializer);
    if (type && type.kind !== ts.SyntaxKind.StringKeyword) return of(type);
    throw unresolved(node);
  }
}

/** `files` maps paths to TypeScript. Throws if a code is given in a way that cannot be resolved. */
export function typeScriptCodes(files) {
  const source = new TypeScriptSource(files);
  source.refuseAliases();
  return source.sites.flatMap((node) => {
    const expression = source.codeExpression(node);
    return expression ? source.valuesOf(expression) : [];
  });
}

const PYTHON_SITE = /\b(?:reason|warning_token)(?:=|: [^=,)\n]+ = )|\.reason = |"code": /g;
const PYTHON_PASSED_ON = /^(?:None|reason|warning_token|CoreWarnings\.\w+|reply\["error"\]\["code"\])\s*[,)\n]/;
/** These two errors also take their reason as the second positional argument. */
const PYTHON_POSITIONAL = /\b(?:Load|Directory)Error\(\s*(?:f?"[^"]*"|f?'[^']*'|\w+),(?!\s*(?:\w+=|\))).*/;

function pythonValues(code) {
  if (PYTHON_PASSED_ON.test(code)) return [];
  const [, literal] = /^"([\w-]+)"\s*[,)}\n]/.exec(code) ?? [];
  if (literal) return [literal];
  const [, start, first, second, end] = /^f"([\w-]*)\{'([\w-]+)' if [^{}]+ else '([\w-]+)'\}([\w-]*)"/.exec(code) ?? [];
  return first && [start + first + end, start + second + end];
}

/** Like `typeScriptCodes`, for the Python host. A plugin can give any of `CoreWarnings`, so all of them count. */
export function pythonCodes(files) {
  return Object.entries(files).flatMap(([name, text]) => {
    const refuse = (code) => {
      throw new Error(`${name}: cannot tell which codes come from ${code.split('\n')[0]}`);
    };
    if (PYTHON_POSITIONAL.test(text)) refuse(PYTHON_POSITIONAL.exec(text)[0]);
    const [, coreWarnings = ''] = /^class CoreWarnings:\n((?: .*\n|\n)*)/m.exec(text) ?? [];
    const starts = [...text.matchAll(PYTHON_SITE)].map((site) => text.slice(site.index + site[0].length));
    const constants = [...coreWarnings.matchAll(/^ +[A-Z_]+ = (.*\n)/gm)].map(([, value]) => value);
    return [...starts, ...constants].flatMap((code) => pythonValues(code) ?? refuse(code));
  });
}

import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';

// The compiler is asked, and not the module, so that types, fields and abstract methods count.

const FOLDER = 'docs/julia-names';
const ENTRY = 'src/index.ts';

/** A test of whether `exportName`, `Class#member` or `Class.static` is in the public API. */
function publicApi(): (name: string) => boolean {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const program = ts.createProgram([ENTRY], ts.parseJsonConfigFileContent(config, ts.sys, '.').options);
  const checker = program.getTypeChecker();
  const entry = checker.getSymbolAtLocation(program.getSourceFile(ENTRY) as ts.SourceFile) as ts.Symbol;
  const isPublic = (declaration: ts.Declaration): boolean =>
    !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Private) &&
    !ts.getJSDocTags(declaration).some(({ tagName }) => tagName.text === 'internal');

  return (name) => {
    const [, owner, separator, member] = /^([^#.]+)(?:([#.])([^#.]+))?$/.exec(name) ?? [];
    const exported = checker.getExportsOfModule(entry).find((symbol) => symbol.name === owner);
    if (!exported || !member) return exported !== undefined;
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const type = separator === '#' ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol);
    return type.getProperty(member)?.declarations?.some(isPublic) ?? false;
  };
}

/** The second cell of each row in the body of a table. */
function answersIn(page: string): string[] {
  const rows = page.split(/\r?\n/);
  const isRule = (row = ''): boolean => /^\|[\s:|-]+$/.test(row);
  const body = rows.filter((row, i) => row.startsWith('|') && !isRule(row) && !isRule(rows[i + 1]));
  return body.map((row) => row.split(/(?<!\\)\|/)[2]?.trim() ?? '');
}

describe('the tables of Julia names', () => {
  let exists: (name: string) => boolean;
  before(() => void (exists = publicApi()));

  it('are checked by a test that can fail', () => {
    expect(['Interval', 'Interval#lower', 'Map.from', 'DomainLike'].filter((name) => !exists(name))).to.be.empty;
    expect(['Intervals', 'Interval#missing', 'Map#from', 'Domain#deputy', 'a b'].filter(exists)).to.be.empty;
  });

  for (const file of readdirSync(FOLDER).filter((name) => name.endsWith('.md'))) {
    it(`name only what exists in ${file}`, () => {
      const answers = answersIn(readFileSync(`${FOLDER}/${file}`, 'utf8'));
      expect(answers).to.not.be.empty.and.not.include('');
      const names = answers.flatMap((answer) => [...answer.matchAll(/`([^`]+)`/g)].map(([, name]) => name));
      expect(names.filter((name) => !exists(name))).to.deep.equal([]);
    });
  }
});

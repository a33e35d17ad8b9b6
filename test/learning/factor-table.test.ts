import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { factorTable, factorTableFile } from '../../docs/typedoc/factor-table.js';

describe('docs/factors.md', () => {
  it('is current', () => {
    expect(readFileSync(factorTableFile, 'utf8'), 'Run npm run docs:factors').to.equal(factorTable());
  });
});

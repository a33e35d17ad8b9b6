import { expect } from 'chai';
import fc from 'fast-check';
import { InvalidInputError } from 'marginalia';
import { BayesNet, readBif, writeBif } from 'marginalia-bayes-net';
import { GARDEN, GARDEN_BIF, networks } from './networks.js';

const PIECES = [...'"\'\\{}()[],;|#% \n\r\0\x1a\ufeff\u202e\ud800é😀“”a1', '//', '/*', '\\u0041', 'table', '__proto__'];
const awkwardText = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 3 });

describe('writeBif', () => {
  it('writes the usual layout', () => {
    expect(writeBif(new BayesNet(GARDEN))).to.equal(GARDEN_BIF);
  });

  it('keeps every name, property and digit through a file', () => {
    const texts = fc.array(awkwardText, { maxLength: 2 });
    const property = fc.property(networks(awkwardText), awkwardText, texts, ({ variables }, name, properties) => {
      const network = new BayesNet({ name, properties, variables: variables.map((own) => ({ ...own, properties })) });
      expect(readBif(Buffer.from(writeBif(network)))).to.deep.equal(network);
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  it('takes only a network', () => {
    expect(() => writeBif(GARDEN as BayesNet)).to.throw(InvalidInputError, 'a BayesNet');
  });
});

import { createRegistry, currentRegistry, distributionTypes, messageRules, standardPlugins } from 'marginalia';

for (const registry of [currentRegistry(), createRegistry(), createRegistry(standardPlugins)]) {
  const names = (list) => list.map(({ name }) => name).join();
  console.log(names(registry.plugins()), names(registry.types(distributionTypes)), registry.rules(messageRules).length);
}

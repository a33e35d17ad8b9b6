export { createRegistry, currentRegistry, usePlugin } from './current.js';
export { ExtensionPoint, ruleDecorator, typeDecorator } from './metadata.js';
export type { Class, ClassReference, RegistrationDecorator, RuleDeclaration, RuleOptions } from './metadata.js';
export { definePlugin, type Plugin, type PluginDefinition } from './plugin.js';
export type { InstalledRule } from './precedence.js';
export { Registry, type FoundRule, type InstalledType } from './registry.js';

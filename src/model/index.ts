export { backendTypes, ModelBackend, registerBackend, type Connection, type ConnectionSelector } from './backend.js';

export { IrsdError, type ErrorCode } from './core/errors.js';

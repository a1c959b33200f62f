import { z } from 'zod';
import { isLoopback } from '../transports/loopback.js';

export const DEFAULT_HTTP_PORT = 4773;

const hostName = z
  .string()
  .regex(/^([\w.-]+|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i, 'expected a name or an address alone, with no scheme or port');

const httpFields = z.strictObject({
  enabled: z.boolean().default(true).describe('Serve the dashboard, the API and the metrics'),
  host: hostName.default('127.0.0.1').describe('The address to listen on. Any but loopback needs a token'),
  port: z
    .int()
    .min(0)
    .max(65_535)
    .optional()
    .describe(`0 takes any free port. If absent: ${DEFAULT_HTTP_PORT}, or another while that is busy`),
  tokenFile: z.string().min(1).optional().describe('File that holds the token, which every client must then send'),
  tokenEnv: z.string().min(1).optional().describe('Environment variable that holds the token'),
  allowedHosts: z.array(hostName).default([]).describe('Further names by which clients may reach irsd. Needs a token'),
  certFile: z.string().min(1).optional().describe('Certificate, to serve HTTPS'),
  keyFile: z.string().min(1).optional().describe("The certificate's key"),
  requestsPerSecond: z.number().min(1).max(100_000).default(200).describe('For each client address'),
});

export type HttpSettings = z.output<typeof httpFields>;

export const httpSettingsSchema = httpFields.superRefine((http, context) => {
  const expect = (key: keyof HttpSettings, message: string): void =>
    context.addIssue({ code: 'custom', path: [key], message });
  const hasToken = http.tokenFile !== undefined || http.tokenEnv !== undefined;
  const unlessToken = 'unless http.tokenFile or http.tokenEnv gives a token';
  if (!hasToken && !isLoopback(http.host)) expect('host', `expected a loopback address, ${unlessToken}`);
  if (!hasToken && http.allowedHosts.length > 0) expect('allowedHosts', `expected none, ${unlessToken}`);
  if (http.tokenFile && http.tokenEnv) expect('tokenEnv', 'expected only one of tokenFile and tokenEnv');
  if (!http.certFile !== !http.keyFile) {
    expect(http.certFile ? 'keyFile' : 'certFile', 'expected both certFile and keyFile, or neither');
  }
});

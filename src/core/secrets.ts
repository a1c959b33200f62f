const SECRET_KEY = /^(password|passphrase|token|secret)$/i;
const URL_CREDENTIALS = /(\b[a-z]{2,10}:\/\/)[^\s"]*@/gi;

export const isSecretKey = (key: PropertyKey): boolean => typeof key === 'string' && SECRET_KEY.test(key);

/** Removes `user:password@` from every URL in the text. */
export function withoutCredentials(text: string): string {
  return text.replace(URL_CREDENTIALS, '$1');
}

/** A deep copy of JSON-like data that is safe to log or publish. */
export function withoutSecrets(value: unknown): unknown {
  if (typeof value === 'string') return withoutCredentials(value);
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(([key]) => !isSecretKey(key));
  return Object.fromEntries(entries.map(([key, inner]) => [key, withoutSecrets(inner)]));
}

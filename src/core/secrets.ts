const SECRET_KEY = /^(password|passphrase|token|secret)$/i;
/** To the end of the word, whether or not it has credentials: a search for "@" from each scheme would be quadratic. */
const URL = /(\b[a-z]{2,10}:\/\/)([^\s"]*)/gi;

export const isSecretKey = (key: PropertyKey): boolean => typeof key === 'string' && SECRET_KEY.test(key);

/** Removes `user:password@` from every URL in the text. */
export function withoutCredentials(text: string): string {
  return text.replace(URL, (_, scheme: string, rest: string) => scheme + rest.slice(rest.lastIndexOf('@') + 1));
}

/** A deep copy of JSON-like data that is safe to log or publish. */
export function withoutSecrets(value: unknown): unknown {
  if (typeof value === 'string') return withoutCredentials(value);
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(([key]) => !isSecretKey(key));
  return Object.fromEntries(entries.map(([key, inner]) => [key, withoutSecrets(inner)]));
}

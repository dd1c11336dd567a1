// A worker that finds the sign-up's nonce. It has its own SHA-256, since the browser's is asynchronous, which makes it
// many times slower for short texts, and is missing over plain HTTP.

const REPORT_EVERY = 1 << 16;
const TIME_LIMIT_MS = 280_000;

const PRIMES = Array.from({ length: 310 }, (_, index) => index + 2)
  .filter((number, _, all) => all.every((other) => other >= number || number % other));
/** @param {number} root */
const fraction = (root) => ((root % 1) * 2 ** 32) | 0;
const START = Int32Array.from(PRIMES.slice(0, 8), (prime) => fraction(Math.sqrt(prime)));
const ROUNDS = Int32Array.from(PRIMES, (prime) => fraction(Math.cbrt(prime)));
const words = new Int32Array(64);

/** @param {number} word @param {number} bits */
const rotate = (word, bits) => (word >>> bits) | (word << (32 - bits));
/** @param {Int32Array} array @param {number} index */
const at = (array, index) => array[index] ?? 0;

/** The leading zero bits of SHA-256, up to 64, for ASCII text of at most 55 characters. @param {string} text */
function zeroBits(text) {
  words.fill(0, 0, 16);
  for (let index = 0; index <= text.length; index++) {
    const byte = index < text.length ? text.charCodeAt(index) : 0x80;
    words[index >> 2] = at(words, index >> 2) | (byte << (24 - 8 * (index & 3)));
  }
  words[15] = text.length * 8;
  for (let index = 16; index < 64; index++) {
    const early = at(words, index - 15), late = at(words, index - 2);
    const mixed = (rotate(early, 7) ^ rotate(early, 18) ^ (early >>> 3)) +
      (rotate(late, 17) ^ rotate(late, 19) ^ (late >>> 10));
    words[index] = at(words, index - 16) + at(words, index - 7) + mixed;
  }
  let a = at(START, 0), b = at(START, 1), c = at(START, 2), d = at(START, 3);
  let e = at(START, 4), f = at(START, 5), g = at(START, 6), h = at(START, 7);
  for (let index = 0; index < 64; index++) {
    const added = at(ROUNDS, index) + at(words, index);
    const first = (h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + added) | 0;
    const second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    h = g; g = f; f = e; e = (d + first) | 0;
    d = c; c = b; b = a; a = (first + second) | 0;
  }
  const high = Math.clz32(a + at(START, 0));
  return high < 32 ? high : 32 + Math.clz32(b + at(START, 1));
}

onmessage = ({ data: { challenge, difficulty } }) => {
  const giveUp = Date.now() + TIME_LIMIT_MS;
  for (let tried = 0; ; tried++) {
    if (zeroBits(challenge + tried) >= difficulty) return postMessage({ tried, nonce: String(tried) });
    if (tried % REPORT_EVERY === 0) postMessage({ tried, expired: Date.now() > giveUp });
  }
};

// Puts the service's messages into the page's own words.

const labels = new Map();

export function learnLabels({ methods }) {
  for (const { name, label, isJargon } of methods.flatMap((method) => method.settings)) {
    if (isJargon) labels.set(name, label);
  }
}

/** Replaces each config key that is not an ordinary word by the label of its control. */
export const plain = (text) => text.replaceAll("`", "").replace(/(?<![\w/.-])\w+(?![\w/-]|\.\w)/g, (word) => (labels.has(word) ? `“${labels.get(word)}”` : word));

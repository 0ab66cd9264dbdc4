// Reads what packing.py writes.

export async function unpack(text) {
  const letters = atob(text), zipped = new Uint8Array(letters.length);
  for (let k = 0; k < letters.length; k++) zipped[k] = letters.charCodeAt(k);
  const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const end = bytes.indexOf(0), planes = bytes.subarray(end + 1);
  const head = new TextDecoder().decode(bytes.subarray(0, end));
  return JSON.parse(head, (_, value) => (value?.packed ? unpackArray(planes, ...value.packed) : value));
}

function unpackArray(planes, offset, count, width, unit) {
  const values = new Float64Array(count);
  for (let k = 0, multiple = 0; k < count; k++) {
    let folded = 0;
    for (let plane = width - 1; plane >= 0; plane--) {
      folded = folded * 256 + planes[offset + plane * count + k];
    }
    multiple += folded % 2 ? -(folded + 1) / 2 : folded / 2;
    values[k] = multiple * unit;
  }
  return values;
}

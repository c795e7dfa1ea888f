// The WebAssembly travels inside the script, so that one file needs no server, no path and no bundler.
// It is packed by xz, which even with its unpacker makes a download a sixth smaller than gzip does.

import { XzReadableStream } from "xz-decompress";
import packed from "#packed";

export async function compile(): Promise<WebAssembly.Module> {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const unpacked = new XzReadableStream(new Blob([bytes]).stream());
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

// Posts a body with no token, and then at once with one, on Node's own clients. Prints each pair of statuses.
import { Buffer } from "node:buffer";
import http from "node:http";
import process from "node:process";

const [url, rounds, size] = process.argv.slice(2);
const body = Buffer.alloc(Number(size), "a");
const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });

/** @type {(headers: Record<string, string>) => Promise<number | undefined>} */
const withHttp = (headers) =>
  new Promise((resolve, reject) => {
    const request = http.request(url, { method: "POST", headers, agent }, (response) => {
      response.resume().on("end", () => resolve(response.statusCode));
    });
    request.on("error", reject).end(body);
  });

/** @type {(headers: Record<string, string>) => Promise<number>} */
const withFetch = async (headers) => {
  const response = await fetch(url, { method: "POST", headers, body });
  await response.arrayBuffer();
  return response.status;
};

const plain = { "content-type": "text/plain" };
for (const post of [withHttp, withFetch]) {
  for (let round = 0; round < Number(rounds); round++) {
    const refusal = await post(plain).catch(String);
    const retry = await post({ ...plain, authorization: "Bearer any" }).catch(String);
    console.log(refusal, retry);
  }
}
agent.destroy();

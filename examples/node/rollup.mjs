// Predicts a BOM's MTBF on a running relserver, from nothing but the .proto files.
//
//   npm install
//   node rollup.mjs 127.0.0.1:50051 ../controller.csv GF
//
// RELPREDICT_TOKEN is the server's token, if it needs one. RELPREDICT_CA_FILE turns TLS on.
// RELPREDICT_PROTO_DIR is the folder that holds relapi/, if this file has left the repository.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const { RELPREDICT_TOKEN: token, RELPREDICT_CA_FILE: caFile, RELPREDICT_PROTO_DIR: protoDir } = process.env;
const [address, bomFile, environment = ""] = process.argv.slice(2);

function fail(exitCode, message) {
  console.error(message);
  process.exit(exitCode);
}

function read(file) {
  try {
    return readFileSync(file);
  } catch (error) {
    fail(2, error.message);
  }
}

if (!bomFile) fail(2, "usage: node rollup.mjs HOST:PORT BOM [ENVIRONMENT]");
if (token && !caFile && !/^(localhost|127(\.\d+){3}|\[::1\]):\d+$/.test(address)) {
  fail(2, "the token would travel in clear: set RELPREDICT_CA_FILE");
}

const definition = protoLoader.loadSync("relapi/v1/prediction.proto", {
  includeDirs: [protoDir ?? fileURLToPath(new URL("../../proto", import.meta.url))],
  keepCase: true,
  enums: String,
  arrays: true,
});
const { PredictionService } = grpc.loadPackageDefinition(definition).relapi.v1;
const credentials = caFile ? grpc.credentials.createSsl(read(caFile)) : grpc.credentials.createInsecure();
const client = new PredictionService(address, credentials, { "grpc.max_receive_message_length": -1 });

const metadata = new grpc.Metadata();
if (token) metadata.set("authorization", `Bearer ${token}`);

// The server reads the file's bytes, whichever tool wrote them.
const bom = { name: basename(bomFile), content: read(bomFile) };
const request = {
  system: { blocks: [{ name: "board", board: { bom } }] },
  conditions: { environment },
  detail: "DETAIL_SUMMARY",
};

client.Rollup(request, metadata, { deadline: Date.now() + 60_000 }, (error, response) => {
  client.close();
  if (error) fail(error.code === grpc.status.UNAVAILABLE ? 3 : 2, `${grpc.status[error.code]}: ${error.details}`);
  const { system, warnings } = response;
  for (const warning of warnings) console.error(`warning: ${warning}`);
  if (system.mtbf_hours === undefined) {
    console.log(`No MTBF: ${system.absent?.mtbf_hours}`);
  } else {
    // With unrated lines the true MTBF is lower. Always show that beside the figure.
    console.log(`MTBF ${system.is_upper_bound ? "at most " : ""}${Math.round(system.mtbf_hours)} h`);
  }
});

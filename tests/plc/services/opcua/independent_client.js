// Drives M3 with node-opcua over an encrypted channel, and prints what it found as JSON.
// Arguments: the endpoint, the users' password, and a folder for the client's own certificate.
const ua = require("node-opcua-client");
const { OPCUACertificateManager } = require("node-opcua-certificate-manager");

const [url, password, rootFolder] = process.argv.slice(2);
const found = {};

async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 20));
}

async function main() {
  const clientCertificateManager = new OPCUACertificateManager({
    rootFolder,
    automaticallyAcceptUnknownCertificate: true,
  });
  const client = ua.OPCUAClient.create({
    securityMode: ua.MessageSecurityMode.SignAndEncrypt,
    securityPolicy: ua.SecurityPolicy.Basic256Sha256,
    connectionStrategy: { maxRetry: 0 },
    defaultTransactionTimeout: 60000,
    clientCertificateManager,
  });
  await client.connect(url);
  const logIn = (userName, given = password) =>
    client.createSession(userName && { type: ua.UserTokenType.UserName, userName, password: given });

  let session = await logIn("otto");
  const own = (await session.readNamespaceArray()).indexOf("urn:nasmyth:plc");
  const id = (path) => `ns=${own};s=${path}`;
  const call = (path, ...inputArguments) =>
    session.call({ objectId: id("m3"), methodId: id(path), inputArguments });
  const station = (value) => ({ dataType: ua.DataType.Int32, value });
  found.children = (await session.browse(id("m3"))).references.map((reference) => reference.browseName.name);

  const subscription = await session.createSubscription2({
    requestedPublishingInterval: 50,
    publishingEnabled: true,
  });
  const monitor = (nodeId, attributeId, parameters) =>
    subscription.monitor(
      { nodeId, attributeId },
      { samplingInterval: 0, queueSize: 10, ...parameters },
      ua.TimestampsToReturn.Both,
    );
  found.states = [];
  (await monitor(id("m3.state"), ua.AttributeIds.Value)).on("changed", ({ value }) =>
    found.states.push(value.value),
  );

  const fields = ["EventId", "ConditionId", "Message", "Severity", "AckedState.Id", "EventType"];
  const filter = ua.constructEventFilter(fields, ua.ofType("AlarmConditionType"));
  const events = [];
  (await monitor("i=2253", ua.AttributeIds.EventNotifier, { filter })).on("changed", (values) =>
    events.push(Object.fromEntries(values.map(({ value }, n) => [fields[n], value]))),
  );

  await until(() => found.states.length > 0);
  const refused = await call("m3.goto", station(0));
  found.refused = [refused.statusCode.name, refused.outputArguments[1].value];
  found.goto = (await call("m3.goto", station(4))).statusCode.name;
  await until(() => found.states.length > 1);
  console.log("moving"); // the test now breaks something

  await until(() => events.length > 0);
  const [alarm] = events;
  found.alarm = [alarm.ConditionId.value, alarm.Severity, alarm["AckedState.Id"]];
  found.acknowledged = (await session.acknowledgeCondition(alarm.ConditionId, alarm.EventId, "seen")).name;
  await until(() => events.some((event) => event["AckedState.Id"]) && found.states.length > 2);
  await ua.callConditionRefresh(session, subscription.subscriptionId);
  await until(() => events.some((event) => event.EventType.value === 2788));

  const history = await session.readHistoryValue(id("m3.state"), new Date(Date.now() - 3600e3), new Date());
  found.history = history.historyData.dataValues.map(({ value }) => value.value);
  await session.close();

  found.others = {};
  for (const user of ["vera", undefined]) {
    session = await logIn(user);
    const value = { value: { dataType: ua.DataType.Double, value: 1 } };
    found.others[user ?? "anonymous"] = [
      (await call("m3.lock")).statusCode.name,
      (
        await session.write({
          nodeId: id("m3.config.remote.cassegrain_tilt"),
          attributeId: ua.AttributeIds.Value,
          value,
        })
      ).name,
      (await session.acknowledgeCondition(alarm.ConditionId, alarm.EventId, "")).name,
    ];
    await session.close();
  }
  found.admin = await logIn("admin", "").then(
    () => "logged in",
    (error) => error.message,
  );
  await client.disconnect();
}

main().then(
  () => (console.log(JSON.stringify(found)), process.exit(0)),
  (error) => (console.error(error, found), process.exit(1)),
);

/** For a member with no class yet: the page comes to life when one is given. */

import { Connection } from "./connection.js";

const connection = new Connection();
connection.addEventListener("heartbeat", () => connection.hello.classes.length && location.reload());

// QuickFIX as the side that connects. It sends each line of its input, such as 35=D|11=a|..., and prints what
// it accepts and any Reject that it sends. "forget N" makes it expect message N again.
// Usage: quickfix_client SETTINGS PASSWORD

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <iostream>

struct Client : FIX::NullApplication {
  std::string password;

  static void print(const char *what, std::string text = "") {
    std::replace(text.begin(), text.end(), '\001', '|');
    std::cout << what + (" " + text) + "\n" << std::flush;
  }
  void onLogon(const FIX::SessionID &) override { print("logon"); }
  void onLogout(const FIX::SessionID &) override { print("logout"); }
  void toAdmin(FIX::Message &message, const FIX::SessionID &) override {
    const std::string &kind = message.getHeader().getField(FIX::FIELD::MsgType);
    if (kind == "A") message.setField(FIX::FIELD::Password, password);
    if (kind == "3") print("rejected", message.toString());
  }
  void fromApp(const FIX::Message &message, const FIX::SessionID &) noexcept override {
    print("received", message.toString());
  }
};

int main(int, char **arguments) {
  FIX::SessionSettings settings(arguments[1]);
  const FIX::SessionID id = *settings.getSessions().begin();
  const FIX::DataDictionary dictionary(settings.get(id).getString("DataDictionary"));
  Client client;
  client.password = arguments[2];
  FIX::FileStoreFactory store(settings);
  FIX::SocketInitiator initiator(client, store, settings);
  initiator.start();
  FIX::Session &session = *FIX::Session::lookupSession(id);
  for (std::string line; std::getline(std::cin, line);) {
    if (line.rfind("forget ", 0) == 0) {
      session.setNextTargetMsgSeqNum(std::stoi(line.substr(7)));
    } else {
      std::string text = "8=FIX.4.2|9=0|" + line + "|10=000|";
      std::replace(text.begin(), text.end(), '|', '\001');
      FIX::Message message(text, dictionary, false);
      session.send(message);
    }
  }
  initiator.stop(true);
}

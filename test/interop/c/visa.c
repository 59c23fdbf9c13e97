/* A library with VISA's signatures. It forwards GPIB0::16::INSTR to the loopback port in the file named by FAKE_VISA_PORT. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MANAGER = 100000, SESSIONS = 4096 };
static const int32_t TIMEOUT = (int32_t)0xBFFF0015, NOT_FOUND = (int32_t)0xBFFF0011, LOST = (int32_t)0xBFFF00A6, MORE = 0x3FFF0006;
static int timeout_ms[SESSIONS];

int32_t viOpenDefaultRM(uint32_t *manager) {
  /* A real one may use much stack. */
  volatile char room[1 << 20];
  for (int k = sizeof room - 1; k >= 0; k -= 512) room[k] = 0;
  *manager = MANAGER;
  return 0;
}

int32_t viOpen(uint32_t manager, const char *name, uint32_t mode, uint32_t timeout, uint32_t *session) {
  int port = 0, on = 1;
  FILE *file = fopen(getenv("FAKE_VISA_PORT"), "r");
  if (file) {
    if (fscanf(file, "%d", &port) != 1) port = 0;
    fclose(file);
  }
  if (manager != MANAGER || !port || strcmp(name, "GPIB0::16::INSTR") != 0) return NOT_FOUND;
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
  int link = socket(AF_INET, SOCK_STREAM, 0);
  if (link >= SESSIONS || connect(link, (struct sockaddr *)&address, sizeof address) != 0) {
    close(link);
    return NOT_FOUND;
  }
  setsockopt(link, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  timeout_ms[link] = 2000;
  *session = link;
  return 0;
}

int32_t viClose(uint32_t session) { return session == MANAGER ? 0 : close(session); }

int32_t viClear(uint32_t session) { return 0; }

int32_t viSetAttribute(uint32_t session, uint32_t attribute, uintptr_t value) {
  if (attribute == 0x3FFF001A) timeout_ms[session] = value;
  return 0;
}

int32_t viWrite(uint32_t session, const uint8_t *bytes, uint32_t count, uint32_t *done) {
  ssize_t sent = send(session, bytes, count, MSG_NOSIGNAL);
  *done = sent < 0 ? 0 : sent;
  return sent < 0 ? LOST : 0;
}

int32_t viRead(uint32_t session, uint8_t *bytes, uint32_t count, uint32_t *done) {
  struct pollfd wait = {.fd = session, .events = POLLIN};
  *done = 0;
  if (poll(&wait, 1, timeout_ms[session]) == 0) return TIMEOUT;
  ssize_t got = recv(session, bytes, count, 0);
  if (got <= 0) return LOST;
  *done = got;
  return got == count ? MORE : 0;
}

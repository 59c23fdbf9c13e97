/* A VXI-11 server on libtirpc. Its device, gpib0,16, is the socket on loopback port 5025. */
#include <arpa/inet.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>
#include "core.h"

static int ok = 0;

link_reply *create_link_1_svc(link_request *request, struct svc_req *call) {
  static link_reply reply;
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(5025), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
  reply = (link_reply){.error = 3, .most_bytes = 64};
  if (strcmp(request->device, "gpib0,16") != 0) return &reply;
  reply.link = socket(AF_INET, SOCK_STREAM, 0);
  reply.error = connect(reply.link, (struct sockaddr *)&address, sizeof address) ? 17 : 0;
  return &reply;
}

write_reply *device_write_1_svc(write_request *request, struct svc_req *call) {
  static write_reply reply;
  reply.error = request->data.data_len > 64 ? 5 : 0;
  reply.size = send(request->link, request->data.data_val, request->data.data_len, request->flags & 8 ? 0 : MSG_MORE);
  return &reply;
}

/* It gathers what comes without a pause, so that a long trace leaves as one record of several fragments. */
read_reply *device_read_1_svc(read_request *request, struct svc_req *call) {
  static char bytes[1 << 20];
  static read_reply reply;
  struct pollfd wait = {.fd = request->link, .events = POLLIN};
  size_t size = 0;
  for (ssize_t got = 1; got > 0 && poll(&wait, 1, size ? 3 : request->io_timeout) > 0; size += got > 0 ? got : 0) got = read(request->link, bytes + size, sizeof bytes - size);
  reply = (read_reply){.error = size ? 0 : 15, .reason = 4, .data = {size, bytes}};
  return &reply;
}

int *device_clear_1_svc(plain_request *request, struct svc_req *call) { return &ok; }

int *destroy_link_1_svc(int *link, struct svc_req *call) {
  close(*link);
  return &ok;
}

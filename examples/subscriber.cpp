// Read masks without Python, as docs/wire-format.md describes.
//
//     g++ -std=c++17 subscriber.cpp -lzmq -o subscriber
//     ./subscriber tcp://127.0.0.1:5556 100
#include <zmq.h>

#include <cstdint>
#include <cstring>
#include <iostream>
#include <string>

constexpr size_t header_size = 36;

uint64_t little_endian(const uint8_t* bytes, int count) {
    uint64_t value = 0;
    while (count--) value = value << 8 | bytes[count];
    return value;
}

// Prints what the message holds. False if it is malformed.
bool report(const uint8_t* message, size_t size) {
    if (size < header_size || std::memcmp(message, "ETHR", 4) != 0 || message[4] != 1) return false;
    const int kind = message[5], bits = message[6];
    const uint64_t width = little_endian(message + 8, 4), height = little_endian(message + 12, 4);
    const uint64_t seq = little_endian(message + 16, 8), record_size = little_endian(message + 32, 4);
    const uint64_t row_size = (width * bits + 7) / 8;
    if (bits > 8 || size != header_size + record_size + row_size * height) return false;

    const std::string record(reinterpret_cast<const char*>(message + header_size), record_size);
    if (kind == 1) {
        std::cout << "offline " << record << std::endl;
        return true;
    }
    if (kind != 0 || (bits != 1 && bits != 8)) return false;

    const uint8_t* row = message + header_size + record_size;
    uint64_t white = 0, sum_x = 0, sum_y = 0;
    for (uint64_t y = 0; y < height; ++y, row += row_size)
        for (uint64_t x = 0; x < width; ++x)
            if (bits == 1 ? row[x / 8] >> (7 - x % 8) & 1 : row[x] == 255) ++white, sum_x += x, sum_y += y;
    std::cout << "frame " << seq << ": " << white << " white pixels";
    if (white) std::cout << " around " << sum_x / white << "," << sum_y / white;
    std::cout << " " << record << std::endl;
    return true;
}

int main(int argc, char** argv) {
    if (argc != 3) return std::cerr << "usage: subscriber ADDRESS MESSAGES\n", 2;
    void* socket = zmq_socket(zmq_ctx_new(), ZMQ_SUB);
    const int on = 1, timeout_ms = 5000;
    zmq_setsockopt(socket, ZMQ_CONFLATE, &on, sizeof on);  // keep the newest only; before connecting
    zmq_setsockopt(socket, ZMQ_RCVTIMEO, &timeout_ms, sizeof timeout_ms);
    zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0);
    if (zmq_connect(socket, argv[1]) != 0) return std::cerr << zmq_strerror(zmq_errno()) << "\n", 2;

    zmq_msg_t message;
    zmq_msg_init(&message);
    for (int left = std::stoi(argv[2]); left > 0; --left) {
        if (zmq_msg_recv(&message, socket, 0) < 0) return std::cerr << "the service is gone\n", 1;
        if (!report(static_cast<const uint8_t*>(zmq_msg_data(&message)), zmq_msg_size(&message)))
            std::cerr << "malformed message\n";
    }
}

// Demodulates 2FSK at 1200 baud with libcodec2, for want of fsk_demod in Debian's package.
// It reads 16-bit sound at 9600 Hz, and writes a float32 for each bit, positive for 0.
#include <stdint.h>
#include <stdio.h>

struct FSK;
typedef struct { float real, imag; } COMP;
struct FSK *fsk_create(int rate, int baud, int tones, int first_tone, int spacing);
void fsk_set_freq_est_limits(struct FSK *, int lowest, int highest);
uint32_t fsk_nin(struct FSK *);
void fsk_demod_sd(struct FSK *, float strengths[], COMP sound[]);

enum { SYMBOLS = 50, MOST_SAMPLES = 1024 }; // in one call

int main(void) {
	struct FSK *modem = fsk_create(9600, 1200, 2, 1200, 1200);
	fsk_set_freq_est_limits(modem, 600, 3000);
	int16_t heard[MOST_SAMPLES];
	for (size_t n; n = fsk_nin(modem), fread(heard, sizeof *heard, n, stdin) == n;) {
		COMP sound[MOST_SAMPLES];
		for (size_t i = 0; i < n; i++)
			sound[i] = (COMP){heard[i] / 32768.f, 0};
		float strengths[2 * SYMBOLS];
		fsk_demod_sd(modem, strengths, sound);
		for (int i = 0; i < SYMBOLS; i++) {
			float soft = strengths[i] - strengths[SYMBOLS + i];
			fwrite(&soft, sizeof soft, 1, stdout);
		}
	}
}

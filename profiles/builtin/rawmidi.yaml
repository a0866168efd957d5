description: Plain notes through snd-virmidi, for piHPSDR, deskHPSDR and Quisk on Linux
extends: legacy
full_status: true # these programs lose messages sent with running status

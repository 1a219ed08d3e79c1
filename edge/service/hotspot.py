"""The Wi-Fi network for a carer's phone."""

import hashlib

from edge.settings.schema import PhoneSettings


def hostapd_settings(phone: PhoneSettings) -> str:
    """The name and the key are in hexadecimal, so that no text of a user's can be a directive."""
    key = hashlib.pbkdf2_hmac("sha1", phone.password.encode(), phone.name.encode(), 4096, 32)
    lines = {
        "interface": "wlan0",
        "ssid2": phone.name.encode().hex(),
        "utf8_ssid": 1,
        "country_code": phone.country.upper(),
        "ieee80211d": 1,
        # 5 GHz keeps out of the headband's way.
        "hw_mode": "a",
        "channel": 36,
        "ieee80211n": 1,
        "wmm_enabled": 1,
        "ap_isolate": 1,
        "wpa": 2,
        "wpa_key_mgmt": "WPA-PSK",
        "rsn_pairwise": "CCMP",
        "wpa_psk": key.hex(),
    }
    return "".join(f"{name}={value}\n" for name, value in lines.items())

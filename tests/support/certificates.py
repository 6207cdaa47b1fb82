import subprocess

NAME = "floor.example.com"


def self_signed(folder, names=f"DNS:{NAME},IP:127.0.0.1,IP:127.0.0.2"):
    """A certificate and its key."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    how = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={NAME}"
    command = ["openssl", *how.split(), "-addext", f"subjectAltName={names}"]
    command += ["-out", certificate, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key

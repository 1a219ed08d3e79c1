"""Joining one person's real trials into a stream."""

from collections import Counter

import numpy as np

from tests.support.files import STRANGER


def joined(corpus, script, person=STRANGER):
    """Each word takes the person's next trial with that label: none is picked for being good."""
    own, used, pieces = corpus.only([person]), Counter(), []
    for label in script.replace("rest", "inactivity").split():
        if label == "jaw_clench":  # another person's, over this one's still gyroscope
            # The second before the cue is left out: it may hold blinks, which would stop first.
            eeg = corpus.labelled(label)[used[label]].signal[256:1024]
            pieces.append(np.hstack([eeg, own.labelled("inactivity")[0].signal[:, 4:]]))
        else:
            trials = own.labelled(label)
            pieces.append(trials[used[label] % len(trials)].signal)
        used[label] += 1
    return np.concatenate(pieces)

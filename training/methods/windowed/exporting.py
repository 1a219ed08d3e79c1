"""Writing scikit-learn's and Keras's models as the runtime's steps, which hold no pickle."""

from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier, StackingClassifier, VotingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from edge.bundles.decoder import Chain, Step, StoredArray
from edge.recognition.windowed.features import Array


def with_probabilities(svm: Any) -> Any:
    """An SVM a class, and a logistic regression on their cross-validated margins."""
    margins = [("svm", OneVsRestClassifier(svm))]
    return StackingClassifier(margins, LogisticRegression(), cv=3, stack_method="decision_function")


def chains_of(model: Any) -> tuple[Chain, ...]:
    """The mean of these chains' answers is the model's `predict_proba`."""
    if isinstance(model, Pipeline):
        first = tuple(step for _, part in model.steps[:-1] for step in _steps(part))
        return tuple(first + chain for chain in chains_of(model[-1]))
    if isinstance(model, VotingClassifier):
        return tuple(chain for member in model.estimators_ for chain in chains_of(member))
    return (_steps(model),)


def network_step(model: Any) -> Step:
    """In float: these networks are small, and their answers then equal Keras's."""
    from training.backend import converted, keras, tf

    single = keras.Input(batch_shape=(1, *model.input_shape[1:]))
    converter = tf.lite.TFLiteConverter.from_keras_model(keras.Model(single, model(single)))
    return Step("network", (StoredArray.of(np.frombuffer(converted(converter), "u1"), "|u1"),))


def _steps(model: Any) -> Chain:
    match model:
        case StandardScaler():
            return (_affine(np.diag(1 / model.scale_), -model.mean_ / model.scale_),)
        case LogisticRegression():
            return _output(model.coef_.T, model.intercept_)
        case MLPClassifier():
            *hidden, last = zip(model.coefs_, model.intercepts_, strict=True)
            layers = (step for layer in hidden for step in (_affine(*layer), Step("relu")))
            return (*layers, *_output(*last))
        case StackingClassifier():
            return (*_margins(model.estimators_[0].estimators_), *_steps(model.final_estimator_))
        case RandomForestClassifier():
            return (_forest([member.tree_ for member in model.estimators_]),)
    own: Chain = model.as_steps()
    return own


def _affine(weights: Array, bias: Array) -> Step:
    return Step("affine", (StoredArray.of(weights), StoredArray.of(bias)))


def _output(weights: Array, bias: Array) -> Chain:
    """With two classes scikit-learn keeps one column, for the second."""
    if weights.shape[1] == 1:
        weights, bias = np.hstack([0 * weights, weights]), np.concatenate([[0], bias])
    return _affine(weights, bias), Step("softmax")


def _margins(machines: list[Any]) -> Chain:
    biases = np.concatenate([machine.intercept_ for machine in machines])
    if machines[0].kernel == "linear":
        return (_affine(np.vstack([machine.coef_ for machine in machines]).T, biases),)
    vectors, places = np.unique(
        np.vstack([machine.support_vectors_ for machine in machines]), axis=0, return_inverse=True
    )
    owners = np.concatenate([np.full(len(m.support_), n) for n, m in enumerate(machines)])
    weights = np.zeros((len(vectors), len(machines)))
    np.add.at(weights, (places, owners), np.concatenate([m.dual_coef_[0] for m in machines]))
    gamma = 1 / vectors.shape[1] if machines[0].gamma == "auto" else machines[0].gamma
    return Step("rbf", (StoredArray.of(vectors), StoredArray.of(np.array(gamma)))), _affine(
        weights, biases
    )


def _forest(trees: list[Any]) -> Step:
    roots = np.cumsum([0, *(tree.node_count for tree in trees)])[:-1]
    children = []
    for tree, root in zip(trees, roots, strict=True):
        both = np.stack([tree.children_left, tree.children_right], axis=1)
        children.append(root + np.where(both < 0, np.arange(tree.node_count)[:, None], both))
    counts = np.concatenate([tree.value[:, 0] for tree in trees])
    return Step(
        "forest",
        (
            StoredArray.of(roots, "<i4"),
            StoredArray.of(np.concatenate(children), "<i4"),
            StoredArray.of(np.concatenate([tree.feature.clip(0) for tree in trees]), "<i4"),
            StoredArray.of(np.concatenate([tree.threshold for tree in trees])),
            StoredArray.of(counts / counts.sum(axis=1, keepdims=True), "<f4"),
        ),
    )

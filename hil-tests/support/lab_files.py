"""Reads and writes files as a lab would, with scipy, h5py, numpy and scikit-rf, for the tests of irsd's formats.

    lab_files.py read FILE...            prints every numeric array and text, by file and by name, as JSON
    lab_files.py soundings CSV           prints each row's bits and powers, as JSON
    lab_files.py corpus                  prints the folder of MATLAB-written files that scipy ships
    lab_files.py arrays FOLDER           writes arrays of every type, order and container
    lab_files.py channel JSON FOLDER     writes one channel as labs save it
    lab_files.py save-soundings CSV FOLDER   writes one table of powers as labs save it
"""
import contextlib
import json
import os
import sys
import warnings

import h5py
import numpy as np
import scipy.io

warnings.simplefilter("ignore")


def scikit_rf():
    with contextlib.redirect_stdout(sys.stderr):
        import skrf
    return skrf


def walk_mat(name, value):
    if type(value) is not np.ndarray:
        return
    entries = value.ravel(order="F")
    if value.dtype.names:
        for index, entry in enumerate(entries, 1):
            for field in value.dtype.names:
                yield from walk_mat(f"{name}.{field}" if value.size == 1 else f"{name}({index}).{field}", entry[field])
    elif value.dtype == object:
        for index, entry in enumerate(entries, 1):
            yield from walk_mat(f"{name}{{{index}}}", entry)
    else:
        yield name, value


def walk_hdf5(name, node):
    matlab = "MATLAB_class" in node.attrs
    if isinstance(node, h5py.Group):
        for key in (key for key in node if not key.startswith("#")):
            if isinstance(node[key], h5py.Dataset) and node[key].dtype == object and not node[key].attrs.get("MATLAB_class"):
                for index, reference in enumerate(node[key][()].ravel(), 1):
                    yield from walk_hdf5(f"{name}({index}).{key}", node.file[reference])
            else:
                yield from walk_hdf5(f"{name}.{key}" if name else key, node[key])
    elif node.dtype == object:
        for index, reference in enumerate(node[()].ravel(), 1):
            yield from walk_hdf5(f"{name}{{{index}}}", node.file[reference])
    elif "MATLAB_empty" in node.attrs:
        yield name, np.zeros(node[()])
    else:
        value = np.asarray(node[()])
        value = value["real"] + 1j * value["imag"] if value.dtype.names else value
        if node.attrs.get("MATLAB_class") == b"char":
            yield name, np.array(["".join(map(chr, row)) for row in value.T])
        else:
            yield name, value.T if matlab else value


def arrays_of(path):
    stem, extension = os.path.splitext(os.path.basename(path))
    if extension == ".npy":
        return [(stem, np.load(path))]
    if extension == ".npz":
        return list(np.load(path).items())
    if h5py.is_hdf5(path):
        return list(walk_hdf5("", h5py.File(path, "r")))
    if extension == ".mat":
        variables = scipy.io.loadmat(path).items()
        return [pair for name, value in variables if not name.startswith("__") for pair in walk_mat(name, value)]
    network = scikit_rf().Network(path)
    ports = range(network.nports)
    return [("hz", network.f)] + [(f"S{to + 1}{of + 1}", network.s[:, to, of]) for to in ports for of in ports]


def as_json(value):
    if value.dtype.kind in "US":
        return "\n".join(value.ravel().astype(str))
    # As text, since JSON has no NaN or infinity.
    part = lambda values: [json.dumps(number) for number in values.astype(float).ravel().tolist()]
    return {"shape": value.shape, "re": part(value.real), "im": part(value.imag), "dtype": value.dtype.name}


def read(*paths):
    files = {}
    for path in paths:
        try:
            files[path] = {name: as_json(value) for name, value in arrays_of(path)}
        except Exception:
            files[path] = None
    json.dump(files, sys.stdout)


def soundings(path):
    import pandas

    bits = lambda text: format(int(text, 16), f"0{4 * (len(text) - 2)}b")
    rows = pandas.read_csv(path, float_precision="round_trip").itertuples()
    json.dump([[bits(row.pattern), {"powerDbm": row.bob_dbm}, {"powerDbm": row.eve_dbm}] for row in rows], sys.stdout)


def corpus():
    print(os.path.join(os.path.dirname(scipy.io.matlab.__file__), "tests", "data"), end="")


def save_mat73(path, variables, **options):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            value = np.atleast_2d(value).T
            if np.iscomplexobj(value):
                value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
            file.create_dataset(name, data=value, **options).attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def arrays(folder):
    os.chdir(folder)
    random = np.random.default_rng(1)
    cube = 50 * (random.normal(size=(2, 3, 4)) + 1j * random.normal(size=(2, 3, 4)))
    typed = {}
    for code in "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 c8 c16".split():
        values = cube if code[0] == "c" else abs(cube) if code[0] == "u" else cube.real
        typed[f"{code}_little"] = values.astype(f"<{code}")
        typed[f"{code}_big_fortran"] = np.asfortranarray(values.astype(f">{code}"))
    odd = {"scalar": np.float64(2.5), "empty": np.zeros((0, 3)), "limits": np.array([np.nan, -np.inf, 6e-8], "f2")}
    np.savez("stored.npz", **typed, **odd, text="5.5 GHz, 23 \u00b0C")
    np.savez_compressed("deflated.npz", **typed, **odd)
    with open("version3.npy", "wb") as file:
        np.lib.format.write_array(file, cube, version=(3, 0))
    nested = {"outer": {"inner": {"cube": cube}, "text": "23 \u00b0C"}, "cells": np.array([cube, 1.5], object)}
    scipy.io.savemat("plain.mat", {**typed, **nested})
    scipy.io.savemat("compressed.mat", {**typed, **nested}, do_compression=True)
    scipy.io.savemat("version4.mat", {"slab": cube[0], "whole": typed["i2_little"][0], "text": "hello"}, format="4")
    save_mat73("version73.mat", {"cube": cube, "row": cube.real[0, 0]}, compression="gzip")
    with h5py.File("plain.h5", "w") as file:
        file.update({f"group/{name}": value for name, value in typed.items() if not name.startswith("b1")})
    skrf = scikit_rf()
    for ports, form in [(1, "ri"), (2, "ma"), (3, "db"), (5, "ri")]:
        gains = random.normal(size=(4, ports, ports)) + 1j * random.normal(size=(4, ports, ports))
        skrf.Network(frequency=skrf.Frequency(5100, 5900, 4, "mhz"), s=gains).write_touchstone(form, form=form)


def channel(source, folder):
    with open(source) as file:
        stored = json.load(file)
    os.chdir(folder)
    links = {name: np.array(link["re"]) + 1j * np.array(link["im"]) for name, link in stored["links"].items()}
    powers = {"powerDbm": stored["powerDbm"], "noiseDbm": stored["noiseDbm"]["bob"]}
    powers.update({axis: stored[axis] for axis in ("eavesdroppers", "frequenciesHz") if axis in stored})
    stacked = lambda axis: {name: np.stack([k * link for k in (3, 1, 5, 7, 9)], axis) for name, link in links.items()}
    scipy.io.savemat("v4-rows.mat", {**links, **powers}, format="4")
    scipy.io.savemat("v5-columns.mat", {**links, **powers}, oned_as="column")
    scipy.io.savemat("v7-struct.mat", {"csi": {**stored, "links": links}}, do_compression=True)
    scipy.io.savemat("v7-stacked.mat", {**stacked(-1), **powers}, do_compression=True)
    save_mat73("v73.mat", {**links, **powers})
    np.savez("fortran.npz", **{name: np.asfortranarray(link) for name, link in links.items()}, **powers)
    np.savez_compressed("stacked.npz", **stacked(0), **powers, notes=np.array({"pickled": True}))


def save_soundings(source: str, folder: str) -> None:
    table = np.genfromtxt(source, delimiter=",", names=True, dtype="U70,f8,f8")
    os.chdir(folder)
    texts = np.array(table["pattern"].tolist())
    bits = np.array([list(format(int(text, 16), f"0{4 * (len(text) - 2)}b")) for text in texts], int)
    powers = {name: table[name] for name in ("bob_dbm", "eve_dbm")}
    np.savez("rows.npz", pattern=bits.astype(bool), **powers)
    np.savez("texts.npz", pattern=texts, **powers)
    scipy.io.savemat("columns.mat", {"pattern": 1 - 2 * bits.T, **powers}, oned_as="column")
    scipy.io.savemat("struct.mat", {"log": {"pattern": bits, **powers}})
    scipy.io.savemat("chars.mat", {"pattern": texts, **powers})
    save_mat73("v73.mat", {"pattern": bits.astype(float), **powers})
    for name, value in {"bob": powers["bob_dbm"], "eve": powers["eve_dbm"], "list": bits}.items():
        np.save(name, value)


COMMANDS = {"read": read, "soundings": soundings, "corpus": corpus, "arrays": arrays, "channel": channel}
{**COMMANDS, "save-soundings": save_soundings}[sys.argv[1]](*sys.argv[2:])

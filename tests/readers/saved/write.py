"""Writes netcdf.nc, and pandas.h5 for gzip to pack. It needs PyTables and netCDF4."""

if __name__ == "__main__":
    import netCDF4
    import pandas as pd

    MATRIX = [[1, -2.5, 0], [4e-3, 5, 6]]
    named = pd.DataFrame(MATRIX, columns=list("abc"), dtype=float)
    with pd.HDFStore("pandas.h5", "w") as store:
        store["plain"] = pd.DataFrame(MATRIX, dtype=float)
        store["mixed"] = named.assign(target=[0, 1])[["a", "b", "target", "c"]]
        store["series"] = named.iloc[0]
        store["text"] = named.assign(kind=["cat", "dog"])
        store["dates"] = named.assign(day=pd.to_datetime(["2024-01-01", "2024-01-02"]))
        store.put("table", named, format="table", index=False)

    with netCDF4.Dataset("netcdf.nc", "w") as file:
        file.createDimension("row", 2)
        file.createDimension("column", 3)
        file.createVariable("column", "f8", ("column",))[:] = [10, 20, 30]
        file.createVariable("A", "f8", ("row", "column"))[:] = MATRIX
        file.createVariable("unfinished", "f4", ("row", "column"))[0] = MATRIX[0]
